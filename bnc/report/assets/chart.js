// Drawing a part of the Gantt chart: a lane for the machine, and under it a row for each job.

const plan = JSON.parse(document.getElementById("plan").textContent);
const tableRows = [...document.querySelector("tbody").rows];
const jobs = plan.jobs.map((job, k) => ({
  ...job,
  row: tableRows[k],
  name: tableRows[k].cells[1].textContent,
  first: (job.setup ?? job.runs)[0][0],
  start: job.runs[0][0],
  end: job.runs.at(-1)[1],
}));

// In pixels.
const AXIS = 24, LANE = 30, TOP = AXIS + LANE, ROW = 24, HALF_BAR = 7, LETTER = 7;
const MARKS = {
  release: (x, y) => `M${x - 7} ${y - 5}l7 5l-7 5z`,
  due: (x, y) => `M${x} ${y - 6}l5 6l-5 6l-5 -6z`,
  deadline: (x, y) => `M${x - 4} ${y - 4}l8 8m0 -8l-8 8`,
};
// From the back to the front.
const LAYERS = ["off", "grid", "chosen", "overdue", "pause", "setup", "on-time", "behind", ...Object.keys(MARKS)];
const longestName = jobs.reduce((most, job) => Math.max(most, job.name.length), 0);

const box = (left, right, y, half) => `M${left} ${y - half}H${right}v${2 * half}H${left}z`;
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const nameWidth = width => clamp(LETTER * longestName + 40, 110, Math.min(230, width / 3));

function shape(tag, attributes, text = "") {
  const element = document.createElementNS(document.querySelector("svg").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

function shortened(text, room) {
  const letters = [...text], most = Math.floor(room / LETTER);
  return letters.length <= most ? text : letters.slice(0, most - 1).join("") + "…";
}

// The times that show these jobs, with such of their dates as are not far off.
function timesOf(some) {
  const from = Math.min(...some.map(job => job.first)), to = Math.max(...some.map(job => job.end));
  const span = to - from || (plan.axis === "numbers" ? 1 : HOUR);
  const near = some.flatMap(job => Object.keys(MARKS).map(mark => job[mark]))
    .filter(time => time >= from - span / 4 && time <= to + span / 4);
  const first = near.reduce((a, b) => Math.min(a, b), from), last = near.reduce((a, b) => Math.max(a, b), to);
  return [first - span / 60, last + span / 20];
}

// `view` has the drawing's width and height, the times at its edges, and the jobs of its rows,
// which are moved up by `shift`.
function draw(svg, view) {
  const left = nameWidth(view.width), scale = (view.width - left) / (view.to - view.from);
  const x = time => +clamp(left + (time - view.from) * scale, -50, view.width + 50).toFixed(1);
  const marks = ticks(plan.axis, view.from, view.to, 84 / scale);
  const off = plan.off.filter(([start, end]) => end > view.from && start < view.to);

  function band(top, bottom, fill) {
    const paths = Object.fromEntries(LAYERS.map(layer => [layer, []])), words = [], names = [];
    const middle = (top + bottom) / 2;
    paths.off = off.map(([start, end]) => box(x(start), x(end), middle, bottom - middle));
    paths.grid = marks.map(({time}) => `M${x(time)} ${top}V${bottom}`);
    fill(paths, words, names);
    const blank = width => shape("rect", {class: "blank", y: top, width, height: bottom - top});
    const layers = LAYERS.map(layer => shape("path", {class: layer, d: paths[layer].join("")}));
    return [blank(view.width), ...layers, ...words, blank(left), ...names];
  }

  function addBars(paths, job, y) {
    const bars = pieces => pieces.map(([a, b]) => box(x(a), Math.max(x(b), x(a) + 1.5), y, HALF_BAR)).join("");
    if (job.runs.length > 1) paths.pause.push(`M${x(job.start)} ${y}H${x(job.end)}`);
    paths.setup.push(bars(job.setup ?? []));
    paths[job.late ? "behind" : "on-time"].push(bars(job.runs));
  }

  const rows = band(TOP, view.height, (paths, words, names) => view.jobs.forEach((job, k) => {
    const y = TOP + (k + 0.5) * ROW - view.shift;
    paths.grid.push(`M0 ${y + ROW / 2}H${view.width}`);
    if (job === view.chosen) paths.chosen.push(box(0, view.width, y, ROW / 2));
    addBars(paths, job, y);
    for (const mark in MARKS) if (mark in job) paths[mark].push(MARKS[mark](x(job[mark]), y));
    names.push(shape("text", {x: 24, y, class: job === view.chosen ? "title" : ""}, shortened(job.name, left - 28)));
    if (!job.late) return;
    names.push(shape("text", {x: 8, y, class: "late-by"}, "▲"));
    paths.overdue.push(`M${x(job.due)} ${y}H${x(job.end)}`);
    const fits = x(job.end) + LETTER * job.late.length < view.width;
    const place = fits ? {x: x(job.end) + 8} : {x: x(job.first) - 10, "text-anchor": "end"};
    if (job.end > view.from && job.first < view.to) words.push(shape("text", {y, class: "late-by", ...place}, job.late));
  }));

  const lane = band(0, TOP, (paths, words, names) => {
    const y = AXIS + LANE / 2;
    for (const job of jobs.filter(job => job.end >= view.from && job.first <= view.to)) {
      addBars(paths, job, y);
      const inView = job.runs.map(([a, b]) => [Math.max(x(a), left), Math.min(x(b), view.width)]);
      const [a, b] = inView.reduce((best, run) => (run[1] - run[0] > best[1] - best[0] ? run : best));
      if (b - a < LETTER * job.name.length + 2) continue;
      words.push(shape("text", {x: (a + b) / 2, y, class: job.late ? "inside late" : "inside", "text-anchor": "middle"}, job.name));
    }
    for (const {time, text, isDay} of marks.filter(mark => x(mark.time) + 6 * mark.text.length < view.width)) {
      words.push(shape("text", {x: x(time) + 3, y: AXIS / 2, class: isDay ? "tick day" : "tick"}, text));
    }
    const corner = plan.axis === "dates" ? dayText(view.from, true) : plan.axis === "numbers" && plan.unit;
    names.push(shape("text", {x: 8, y: AXIS / 2, class: "tick"}, corner || "time"));
    names.push(shape("text", {x: 8, y, class: "title"}, "Machine"));
  });

  svg.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
  svg.setAttribute("width", view.width);
  svg.setAttribute("height", view.height);
  svg.replaceChildren(...rows, ...lane, shape("path", {class: "rule", d: `M0 ${TOP}H${view.width}M${left} 0V${view.height}`}));
}

function drawLegend(list) {
  const bar = box(1, 21, 7, 6), has = key => jobs.some(job => key in job);
  const entries = [
    [has("due") ? "On time" : "Job", "on-time", bar, true],
    ["Late", "behind", bar, has("late")],
    ["Set-up", "setup", bar, has("setup")],
    ["Paused", "pause", "M1 7H21", jobs.some(job => job.runs.length > 1)],
    ["Time off", "off rule", bar, plan.off.length],
    ["Release", "release", MARKS.release(20, 7), has("release")],
    ["Due", "due", MARKS.due(16, 7), has("due")],
    ["Deadline", "deadline", MARKS.deadline(16, 7), has("deadline")],
  ];
  for (const [text, kind, d] of entries.filter(entry => entry[3])) {
    const sample = shape("svg", {width: 22, height: 14, "aria-hidden": true});
    sample.append(shape("path", {class: kind, d}));
    list.appendChild(document.createElement("li")).append(sample, text);
  }
}
