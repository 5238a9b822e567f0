// A lane for each of several machines. They stand above the rows of the jobs, and show the same times.

// A machine's name is the user's text, so it comes from the summary.
const machines = [...byId("loads").querySelectorAll("div")].map((load, k) => ({
  name: load.querySelector("dt").textContent,
  load: load.querySelector("b").textContent,
  off: plan.ownOff[plan.calendars[k]],
  jobs: [],
}));
for (const job of jobs) machines[job.machine]?.jobs.push(job);

const LOAD_WIDTH = 40;
const laneDrawing = shape("svg", {"aria-hidden": true}), laneChart = element("div", element("div", laneDrawing));
laneChart.id = "lanes";
chart.before(laneChart);

// Those that run a job that passes the filter, or all if there is none.
let lanes = machines;

function addOwnTimeOff({x, paths, from, to}, machine, y, half) {
  for (const [start, end] of machine.off) if (end > from && start < to) paths.off.push(box(x(start), x(end), y, half));
}

function addLane(frame, machine, y) {
  const {x, paths, names, left, width, chosen} = frame, isChosen = machine.jobs.includes(chosen);
  paths.grid.push(`M0 ${y + ROW / 2}H${width}`);
  addOwnTimeOff(frame, machine, y, ROW / 2);
  addJobsOfLane(frame, machine.jobs, y);
  if (isChosen && !chosen.isHidden) paths.chosen.push(box(x(chosen.first) - 2, x(chosen.end) + 2, y, ROW / 2 - 1));
  const name = machineName(machine, left - 8 - LOAD_WIDTH);
  names.push(shape("text", {x: 8, y, class: isChosen ? "title current" : "title"}, name));
  // The load is of all jobs, which a filtered sheet must not tell of.
  if (listed.length === jobs.length) names.push(shape("text", {x: left - NAME_RIGHT, y, class: "tick", "text-anchor": "end"}, machine.load));
}

// Long names often differ only in their ends.
function machineName({name}, room) {
  const letters = lettersOf(name), cut = half => `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
  if (textWidth(name, `600 ${NAME_FONT}`) <= room) return name;
  let half = Math.min(letters.length >> 1, 30);
  while (half > 1 && textWidth(cut(half), `600 ${NAME_FONT}`) > room) half--;
  return cut(half);
}

// `view` is as for `draw`, with lanes in place of jobs.
function drawLanes(svg, view) {
  const fill = each => view.lanes.forEach((machine, k) => addLane(each, machine, AXIS + (k + 0.5) * ROW - view.shift));
  drawBands(svg, view, AXIS, drawAxis, fill);
}

function redrawLanes() {
  laneChart.firstChild.style.height = `${AXIS + ROW * Math.max(lanes.length, 1)}px`;
  const height = laneChart.clientHeight, first = Math.floor(laneChart.scrollTop / ROW);
  const view = {width: chart.clientWidth, height, shift: laneChart.scrollTop % ROW, from: timeAt(0), to: timeAt(plotWidth())};
  if (view.width) drawLanes(laneDrawing, {...view, lanes: lanes.slice(first, first + Math.ceil(height / ROW) + 1), chosen});
}

function jobInLane({x, y}) {
  const down = y - laneDrawing.getBoundingClientRect().top - AXIS, time = timeAt(x - plotLeft());
  const lane = down >= 0 && x >= plotLeft() ? lanes[Math.floor((down + laneChart.scrollTop) / ROW)] : null;
  return lane?.jobs.find(job => !job.isHidden && job.first <= time && time <= job.end) ?? null;
}

laneChart.addEventListener("scroll", () => {
  redrawLanes();
  updateDetails();
});
laneChart.addEventListener("wheel", event => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  chart.dispatchEvent(new WheelEvent("wheel", event));
}, {passive: false});

let laneDrag = null;
laneDrawing.addEventListener("pointerdown", event => {
  laneDrag = {x: event.clientX, left: chart.scrollLeft};
  laneDrawing.setPointerCapture(event.pointerId);
});
laneDrawing.addEventListener("pointermove", event => {
  if (laneDrawing.hasPointerCapture(event.pointerId)) pan(laneDrag.left + laneDrag.x - event.clientX - chart.scrollLeft);
  pointer = {x: event.clientX, y: event.clientY};
  updateDetails();
});
laneDrawing.addEventListener("pointerleave", event => event.pointerType === "touch" || hideDetails());
// A click brings the job's row into view.
laneDrawing.addEventListener("click", event => {
  pointer = {x: event.clientX, y: event.clientY};
  const job = Math.abs(event.clientX - laneDrag.x) < LEAST_DRAG && jobInLane(pointer);
  if (job) chart.scrollTop = ROW * (listed.indexOf(job) - 2);
  settle();
});
