// Scrolling, zooming, details, sorting, filtering and printing. Only the rows in view are drawn.

const byId = id => document.getElementById(id);
const chart = byId("chart"), drawing = byId("drawing"), details = byId("details");
const table = document.querySelector("table"), headers = [...table.tHead.rows[0].cells];
const [FROM, TO] = timesOf(jobs);
// A browser scrolls no further than some millions of pixels.
const MOST_ZOOM = 4096, MOST_JOBS_AT_FIRST = 60;
// What fits on a sheet of A4 or Letter, in pixels and in rows. The first also has the summary.
const PAGE_WIDTH = 960, PAGE_ROWS = 25, FIRST_PAGE_ROWS = 14;

let sorted = jobs, listed = jobs, chosen = null, zoom = 1, lastTop = 0;

const plotWidth = () => chart.clientWidth - nameWidth(chart.clientWidth);
const timeAt = pixel => FROM + ((chart.scrollLeft + pixel) * (TO - FROM)) / (plotWidth() * zoom);
const pixelOf = time => ((time - FROM) / (TO - FROM)) * plotWidth() * zoom - chart.scrollLeft;

function jobsInView() {
  const first = Math.floor(chart.scrollTop / ROW);
  return listed.slice(first, first + Math.ceil((chart.clientHeight - TOP) / ROW) + 1);
}

function redraw() {
  const size = {width: chart.clientWidth, height: chart.clientHeight, shift: chart.scrollTop % ROW};
  if (size.width) draw(drawing, {...size, from: timeAt(0), to: timeAt(plotWidth()), jobs: jobsInView(), chosen});
}

function resize() {
  byId("extent").style.height = `${TOP + ROW * Math.max(listed.length, 1)}px`;
  byId("extent").style.width = `calc(100% + ${plotWidth() * (zoom - 1)}px)`;
  // The old drawing must not hold the scroll bars open.
  for (const side of ["width", "height"]) drawing.setAttribute(side, 0);
  redraw();
}

// Then `time` is at `pixel`.
function zoomTo(factor, time, pixel) {
  zoom = clamp(factor, 1, MOST_ZOOM);
  resize();
  chart.scrollLeft += pixelOf(time) - pixel;
  redraw();
}

// About the pointer, or else about the chosen job or one in view.
function zoomBy(factor, pixel) {
  const near = jobsInView(), job = near.includes(chosen) ? chosen : near[near.length >> 1];
  const time = pixel === undefined ? job?.start ?? FROM : timeAt(pixel);
  zoomTo(zoom * factor, time, pixel ?? plotWidth() / 2);
}

// The jobs run down a diagonal, which would soon leave a zoomed view.
function followRows() {
  const near = jobsInView(), middle = near[near.length >> 1];
  if (middle && chart.scrollTop !== lastTop) bringIntoView(middle);
  lastTop = chart.scrollTop;
}

function bringIntoView(job) {
  const pixel = pixelOf(job.start);
  if (pixel < 0 || pixel > 0.9 * plotWidth()) chart.scrollLeft += pixel - plotWidth() / 2;
}

function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

function showDetails(job, x, y) {
  if (job !== chosen) {
    chosen = job;
    redraw();
  }
  details.hidden = !job;
  if (!job) return;
  const facts = headers.flatMap((header, k) => {
    const text = job.row.cells[k].textContent;
    return text && k !== 1 ? [element("dt", header.textContent), element("dd", text)] : [];
  });
  details.replaceChildren(element("b", job.name), job.late ? ` ▲ ${job.late}` : "", element("dl", ...facts));
  details.style.left = details.style.top = 0;
  const {width, height} = details.getBoundingClientRect(), page = document.documentElement;
  details.style.left = `${Math.max(x + width + 20 < page.clientWidth ? x + 16 : x - width - 16, 0)}px`;
  details.style.top = `${clamp(y + 16, 0, page.clientHeight - height - 4)}px`;
}

function pointAt(event) {
  const corner = drawing.getBoundingClientRect(), y = event.clientY - corner.top;
  const time = timeAt(event.clientX - corner.left - nameWidth(chart.clientWidth));
  const inLane = () => jobs.find(job => job.first <= time && time <= job.end);
  const job = y < TOP ? inLane() : listed[Math.floor((y - TOP + chart.scrollTop) / ROW)];
  showDetails(job ?? null, event.clientX, event.clientY);
}

function choose(place) {
  const k = clamp(place, 0, listed.length - 1), job = listed[k];
  if (!job) return;
  chart.scrollTop = clamp(chart.scrollTop, TOP + (k + 1) * ROW - chart.clientHeight, k * ROW);
  lastTop = chart.scrollTop;
  bringIntoView(job);
  chart.scrollIntoView({block: "nearest"});
  const corner = chart.getBoundingClientRect();
  const x = corner.left + nameWidth(chart.clientWidth) + pixelOf(job.start);
  showDetails(job, x, corner.top + TOP + (k + 0.5) * ROW - chart.scrollTop);
  byId("spoken").textContent = details.innerText;
}

function pressKey(event) {
  const place = listed.indexOf(chosen), page = jobsInView().length - 2;
  const action = {
    ArrowDown: () => choose(place + 1),
    ArrowUp: () => choose(place - 1),
    PageDown: () => choose(place + page),
    PageUp: () => choose(place - page),
    Home: () => choose(0),
    End: () => choose(listed.length - 1),
    ArrowLeft: () => (chart.scrollLeft -= plotWidth() / 5),
    ArrowRight: () => (chart.scrollLeft += plotWidth() / 5),
    Escape: () => showDetails(null),
    "+": () => zoomBy(2),
    "=": () => zoomBy(2),
    "-": () => zoomBy(0.5),
    0: () => zoomBy(0),
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}

// The style sheet shows only the first rows, until the table is asked to be whole.
function fillTable() {
  const body = table.tBodies[0];
  table.classList.remove("whole");
  body.replaceChildren();
  body.append(...sorted.filter(job => job.isListed ?? true).map(job => job.row));
  table.parentElement.scrollTop = 0;
  offerMore();
}

function offerMore() {
  const last = table.tBodies[0].lastElementChild;
  byId("more").hidden = !last || getComputedStyle(last).display !== "none";
  byId("more").textContent = `Show all ${listed.length.toLocaleString("en")} rows`;
}

function showWholeTable() {
  table.classList.add("whole");
  offerMore();
}

function filter() {
  const query = byId("filter").value.trim(), words = query.toLowerCase().split(/\s+/);
  const onlyLate = byId("only-late").checked;
  for (const job of jobs) {
    job.text ??= [...job.row.cells].map(cell => cell.textContent).join(" ").toLowerCase();
    job.isListed = !(onlyLate && !job.late) && words.every(word => job.text.includes(word));
  }
  listed = jobs.filter(job => job.isListed);
  fillTable();
  const which = (onlyLate ? ", only late ones" : "") + (query && `, with “${query}”`);
  const counts = [listed, jobs].map(some => some.length.toLocaleString("en"));
  byId("count").textContent = which && `${counts.join(" of ")} jobs${which}`;
  byId("count").parentElement.classList.toggle("in-use", which !== "");
  chart.scrollTop = 0;
  resize();
  if (listed.length) bringIntoView(listed[0]);
}

// Empty cells come last either way, and ties stay in the order of the plan.
function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = new Intl.Collator(undefined, {numeric: true}).compare;
  const entries = jobs.map(job => {
    const cell = job.row.cells[header.cellIndex], text = cell.textContent, key = +cell.dataset.key;
    return {job, text, key, rank: text === "" ? 2 : +Number.isNaN(key)};
  });
  entries.sort((a, b) => a.rank - b.rank || sign * (a.rank ? compare(a.text, b.text) : a.key - b.key));
  for (const other of headers) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  sorted = entries.map(entry => entry.job);
  fillTable();
}

// Each sheet shows its own stretch of time, and the table shrinks to the sheet's width.
function preparePrint() {
  const sheets = [];
  for (let first = 0, count = FIRST_PAGE_ROWS; first < listed.length; first += count, count = PAGE_ROWS) {
    const some = listed.slice(first, first + count), [from, to] = timesOf(some);
    sheets.push(shape("svg", {}));
    draw(sheets.at(-1), {width: PAGE_WIDTH, height: TOP + ROW * some.length, shift: 0, from, to, jobs: some});
  }
  byId("printed-chart").replaceChildren(...sheets);
  table.classList.add("measured");
  table.style.setProperty("--to-fit", Math.min(PAGE_WIDTH / table.offsetWidth, 1));
  table.classList.remove("measured");
}

for (const part of document.querySelectorAll("[data-needs-script]")) part.hidden = false;
byId("late-choice").hidden = !jobs.some(job => "due" in job);
headers[0].setAttribute("aria-sort", "ascending");
drawLegend(byId("legend"));
offerMore();
resize();
if (jobs.length > MOST_JOBS_AT_FIRST) {
  const [from, to] = timesOf(jobs.slice(0, MOST_JOBS_AT_FIRST / 2));
  zoomTo((TO - FROM) / (to - from), from, 0);
}

chart.addEventListener("scroll", () => {
  followRows();
  redraw();
});
chart.addEventListener("wheel", event => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const pixel = event.clientX - drawing.getBoundingClientRect().left - nameWidth(chart.clientWidth);
  zoomBy(2 ** clamp(-event.deltaY / 100, -1, 1), Math.max(pixel, 0));
}, {passive: false});
chart.addEventListener("keydown", pressKey);
chart.addEventListener("blur", () => showDetails(null));
drawing.addEventListener("pointermove", pointAt);
chart.addEventListener("pointerleave", () => showDetails(null));
drawing.addEventListener("click", event => {
  pointAt(event);
  if (chosen) bringIntoView(chosen);
});
byId("zoom-in").addEventListener("click", () => zoomBy(2));
byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
byId("zoom-all").addEventListener("click", () => zoomBy(0));
byId("filter").addEventListener("input", filter);
byId("only-late").addEventListener("change", filter);
byId("print").addEventListener("click", () => print());
for (const header of headers) {
  header.addEventListener("click", () => sortBy(header));
  header.addEventListener("keydown", event => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    sortBy(header);
  });
}
byId("more").addEventListener("click", () => {
  showWholeTable();
  table.parentElement.focus();
});
table.parentElement.addEventListener("scroll", ({target}) => {
  if (target.scrollTop && target.scrollTop + target.clientHeight > target.scrollHeight - ROW) showWholeTable();
});
addEventListener("resize", resize);
addEventListener("beforeprint", preparePrint);
