// Choosing a job by pointer or by key, and showing its details.

const details = byId("details");
// Where the mouse rests on the chart. Null if the keys or a finger chose the job.
let pointer = null;

function setChosen(job) {
  if (job === chosen) return;
  chosen = job;
  redraw();
  if (!job) return;
  const facts = headers.flatMap((header, k) => {
    const text = job.row.cells[k].textContent;
    return text && k !== NAME_COLUMN ? [element("dt", header.textContent), element("dd", text)] : [];
  });
  const remark = job.late ? ` ▲ ${job.late}` : job.skipped ? ` ${job.skipped}` : "";
  details.replaceChildren(element("b", job.name), remark, element("dl", ...facts));
}

function jobAt({x, y}) {
  if (!drawing.contains(document.elementFromPoint(x, y))) return null;
  const down = y - drawing.getBoundingClientRect().top, time = timeAt(x - plotLeft());
  if (down >= TOP) return listed[Math.floor((down - TOP + chart.scrollTop) / ROW)] ?? null;
  return (x >= plotLeft() && listed.find(job => job.first <= time && time <= job.end)) || null;
}

// In the window. Null if the job's row is out of view.
function placeOf(job) {
  const down = TOP + (listed.indexOf(job) + 0.5) * ROW - chart.scrollTop;
  const x = plotLeft() + clamp(pixelOf(job.start ?? FROM), 0, plotWidth()), y = drawing.getBoundingClientRect().top + down;
  return down > TOP && down < chart.clientHeight && y > 0 && y < innerHeight ? {x, y} : null;
}

// Whatever has moved, they are of the job under the pointer, or else stay beside the chosen one.
function updateDetails() {
  if (pointer) setChosen(chart.classList.contains("dragged") ? null : jobAt(pointer));
  const place = chosen && (pointer ?? placeOf(chosen));
  details.hidden = !place;
  if (!place) return;
  details.style.left = details.style.top = 0;
  const {x, y} = place, {width, height} = details.getBoundingClientRect(), page = document.documentElement;
  details.style.left = `${Math.max(x + width + 20 < page.clientWidth ? x + 16 : x - width - 16, 0)}px`;
  details.style.top = `${clamp(y + 16, 0, page.clientHeight - height - 4)}px`;
}

function hideDetails() {
  pointer = null;
  setChosen(null);
  updateDetails();
}

function choose(place) {
  const k = clamp(place, 0, listed.length - 1), job = listed[k];
  if (!job) return;
  pointer = null;
  chart.scrollTop = clamp(chart.scrollTop, TOP + (k + 1) * ROW - chart.clientHeight, k * ROW);
  bringIntoView(job);
  chart.scrollIntoView({block: "nearest"});
  setChosen(job);
  settle();
  byId("spoken").textContent = details.innerText;
}

function pressKey(event) {
  const place = listed.indexOf(chosen), top = Math.ceil(chart.scrollTop / ROW);
  const step = rows => choose(place < 0 ? top : place + rows);
  const action = {
    ArrowDown: () => step(1),
    ArrowUp: () => step(-1),
    PageDown: () => step(rowsInView() - 1),
    PageUp: () => step(1 - rowsInView()),
    Home: () => choose(0),
    End: () => choose(listed.length - 1),
    ArrowLeft: () => pan(-plotWidth() / 5),
    ArrowRight: () => pan(plotWidth() / 5),
    Escape: hideDetails,
    "+": () => zoomBy(2),
    "=": () => zoomBy(2),
    "-": () => zoomBy(0.5),
    0: () => zoomBy(0),
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}

chart.addEventListener("keydown", pressKey);
chart.addEventListener("viewchange", updateDetails);
addEventListener("scroll", updateDetails);
chart.addEventListener("blur", hideDetails);
drawing.addEventListener("pointerleave", () => pointer && hideDetails());
drawing.addEventListener("pointermove", event => {
  if (event.pointerType === "touch") return;
  pointer = {x: event.clientX, y: event.clientY};
  updateDetails();
});
drawing.addEventListener("click", event => {
  if (drag?.hasMoved) return;
  setChosen(jobAt({x: event.clientX, y: event.clientY}));
  if (chosen) bringIntoView(chosen);
  settle();
});
