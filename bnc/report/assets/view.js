// Which part of the chart is in view: scrolling, dragging and zooming. Only that part is drawn.

const chart = byId("chart"), drawing = byId("drawing");
const [FROM, TO] = plan.extent ?? timesOf(jobs);
// A browser scrolls no further than some millions of pixels.
const MOST_ZOOM = 4096, MOST_JOBS_AT_ONCE = 60, LEAST_DRAG = 4;

// `settled` is where the last move left the scroll bars, and the time at the left edge.
let chosen = null, zoom = 1, settled = {left: 0, top: 0, from: FROM}, drag = null;

const plotWidth = () => chart.clientWidth - nameWidth(chart.clientWidth);
const plotLeft = () => drawing.getBoundingClientRect().left + nameWidth(chart.clientWidth);
const timeAt = pixel => FROM + ((chart.scrollLeft + pixel) * (TO - FROM)) / (plotWidth() * zoom);
const pixelOf = time => ((time - FROM) / (TO - FROM)) * plotWidth() * zoom - chart.scrollLeft;
const rowsInView = () => Math.ceil((chart.clientHeight - TOP) / ROW);

function jobsInView() {
  const first = Math.floor(chart.scrollTop / ROW);
  return listed.slice(first, first + rowsInView() + 1);
}

function redraw() {
  const size = {width: chart.clientWidth, height: chart.clientHeight, shift: chart.scrollTop % ROW};
  if (size.width) draw(drawing, {...size, from: timeAt(0), to: timeAt(plotWidth()), jobs: jobsInView(), chosen});
}

// Each move ends so.
function settle() {
  settled = {left: chart.scrollLeft, top: chart.scrollTop, from: timeAt(0)};
  redraw();
  chart.dispatchEvent(new Event("viewchange"));
}

// Then `time` is at `pixel`.
function zoomTo(factor, time, pixel) {
  zoom = clamp(factor, 1, MOST_ZOOM);
  // The old drawing must not hold the scroll bars open.
  for (const side of ["width", "height"]) drawing.setAttribute(side, 0);
  byId("extent").style.height = `${TOP + ROW * Math.max(listed.length, 1)}px`;
  byId("extent").style.width = `calc(100% + ${plotWidth() * (zoom - 1)}px)`;
  chart.scrollLeft += pixelOf(time) - pixel;
}

// About the pointer, or else about the chosen job if it is in view, or else about the middle.
function zoomBy(factor, ofPointer) {
  const ofChosen = chosen && pixelOf(chosen.start);
  const pixel = ofPointer ?? (chosen && ofChosen >= 0 && ofChosen <= plotWidth() ? ofChosen : plotWidth() / 2);
  zoomTo(zoom * factor, timeAt(pixel), pixel);
  followTime(ofPointer === undefined);
  settle();
}

// Of many jobs, as many as there are rows in view. A replan then opens just before now.
function showListed() {
  zoomTo(1, FROM, 0);
  const isMany = listed.length > MOST_JOBS_AT_ONCE;
  chart.scrollTop = isMany ? ROW * (listed.findIndex(job => job.end > plan.now) - 2) : 0;
  if (listed.length) {
    const [from, to] = isMany ? timesOf(jobsInView()) : plan.extent ?? timesOf(listed);
    zoomTo((TO - FROM) / (to - from), from, 0);
  }
  settle();
}

function bringIntoView(job) {
  const pixel = pixelOf(job.start);
  if (pixel < 0 || pixel > 0.9 * plotWidth()) chart.scrollLeft += pixel - plotWidth() / 2;
}

// The jobs run down a diagonal, which a move along one axis would soon leave. So the other follows.
function followRows() {
  const share = chart.scrollTop / (chart.scrollHeight - chart.clientHeight);
  const job = listed[Math.round(share * (listed.length - 1))];
  if (job) bringIntoView(job);
}

// As little as is needed. But after a step by key or button, rows that all fit go to the middle.
function followTime(isStep = false) {
  const from = timeAt(0), to = timeAt(plotWidth());
  const first = listed.findIndex(job => job.end >= from), last = listed.findLastIndex(job => job.first <= to);
  if (first < 0 || last < 0) return;
  const showingFirst = first * ROW, showingLast = TOP + (last + 1) * ROW - chart.clientHeight;
  if (showingFirst < showingLast) chart.scrollTop = clamp(chart.scrollTop, showingFirst, showingLast);
  else chart.scrollTop = isStep ? (showingFirst + showingLast) / 2 : clamp(chart.scrollTop, showingLast, showingFirst);
}

function pan(pixels) {
  chart.scrollLeft += pixels;
  followTime(true);
  settle();
}

chart.addEventListener("scroll", () => {
  if (chart.scrollTop !== settled.top) followRows();
  else if (chart.scrollLeft !== settled.left) followTime();
  else return;
  settle();
});
chart.addEventListener("wheel", event => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomBy(2 ** clamp(-event.deltaY / 100, -1, 1), Math.max(event.clientX - plotLeft(), 0));
}, {passive: false});

// A finger scrolls the chart without help.
drawing.addEventListener("pointerdown", event => {
  drag = null;
  if (event.pointerType === "touch" || event.button) return;
  drag = {...settled, x: event.clientX, y: event.clientY};
  drawing.setPointerCapture(event.pointerId);
});
drawing.addEventListener("pointermove", event => {
  if (!drag || !drawing.hasPointerCapture(event.pointerId)) return;
  const right = event.clientX - drag.x, down = event.clientY - drag.y;
  drag.hasMoved ||= Math.hypot(right, down) >= LEAST_DRAG;
  if (!drag.hasMoved) return;
  chart.classList.add("dragged");
  chart.scrollTo(drag.left - right, drag.top - down);
  if (Math.abs(right) > 3 * Math.abs(down)) followTime();
  settle();
});
drawing.addEventListener("lostpointercapture", () => chart.classList.remove("dragged"));

byId("zoom-in").addEventListener("click", () => zoomBy(2));
byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
byId("zoom-all").addEventListener("click", () => zoomBy(0));
addEventListener("resize", () => {
  zoomTo(zoom, settled.from, 0);
  settle();
});
