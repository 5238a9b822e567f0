// Drawing a part of the Gantt chart: a lane for the machine, and under it a row for each job.

// In pixels. The names have a margin for the late mark, and in a replan one for the change.
const AXIS = 24, LANE = 30, TOP = AXIS + LANE, ROW = 24, HALF_BAR = 7;
const NAME_LEFT = "now" in plan || jobs.some(job => job.change) ? 42 : 24, NAME_RIGHT = 6;
const LABEL_FONT = `600 11px ${FONTS}`;
const DATE_MARKS = {
  was: (x, y) => `M${x - 4} ${y}a4 4 0 0 0 8 0a4 4 0 0 0 -8 0`,
  release: (x, y) => `M${x - 7} ${y - 5}l7 5l-7 5z`,
  due: (x, y) => `M${x} ${y - 6}l5 6l-5 6l-5 -6z`,
  deadline: (x, y) => `M${x - 4} ${y - 4}l8 8m0 -8l-8 8`,
};
const CHANGE_MARKS = {
  started: (x, y) => `M${x - 4} ${y - 4}h8v8h-8z`,
  moved: (x, y) => `M${x - 6} ${y}h12m-3 -3l3 3l-3 3m-6 0l-3 -3l3 -3`,
  added: (x, y) => `M${x - 5} ${y}h10m-5 -5v10`,
};
// From the back to the front.
const LAYERS = [
  "off", "grid", "chosen", "move", "overdue", "pause", "others", "setup", "on-time", "behind", "now",
  ...Object.keys(DATE_MARKS),
];
const widestName = jobs.reduce((most, job) => Math.max(most, widthOfName(job)), 0);

const box = (left, right, y, half) => `M${left} ${y - half}H${right}v${2 * half}H${left}z`;

function nameWidth(width) {
  const most = clamp(width / 4, Math.min(170, 0.45 * width), 340);
  return Math.ceil(clamp(NAME_LEFT + widestName + NAME_RIGHT, 110, most));
}

function shape(tag, attributes, text = "") {
  const made = document.createElementNS(document.querySelector("svg").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

// The times that show these jobs, with such of their dates as are not far off.
function timesOf(some) {
  const running = [some, jobs].map(each => each.filter(job => !job.skipped)).find(each => each.length)
    ?? [{first: plan.start, end: plan.start}];
  const from = Math.min(...running.map(job => job.first)), to = Math.max(...running.map(job => job.end));
  const span = to - from || (plan.axis === "numbers" ? 1 : HOUR);
  const near = [plan.now, ...some.flatMap(job => Object.keys(DATE_MARKS).map(mark => job[mark]))]
    .filter(time => time >= from - span / 4 && time <= to + span / 4);
  const first = near.reduce((a, b) => Math.min(a, b), from), last = near.reduce((a, b) => Math.max(a, b), to);
  return [first - span / 60, last + span / 20];
}

// `view` has the drawing's width and height, the times at its edges, and the jobs of its rows,
// which are moved up by `shift`.
function draw(svg, view) {
  drawBands(svg, view, TOP, drawLane, drawRows);
}

// A head, and from `top` on a body that scrolls under it.
function drawBands(svg, view, top, fillHead, fillBody) {
  const left = nameWidth(view.width), scale = (view.width - left) / (view.to - view.from);
  const x = time => +clamp(left + (time - view.from) * scale, -50, view.width + 50).toFixed(1);
  const frame = {...view, left, x, ticks: ticks(view.from, view.to, 84 / scale)};
  svg.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
  svg.setAttribute("width", view.width);
  svg.setAttribute("height", view.height);
  svg.replaceChildren(
    ...band(frame, top, view.height, fillBody),
    ...band(frame, 0, top, fillHead),
    shape("path", {class: "rule", d: `M0 ${top}H${view.width}M${left} 0V${view.height}`}),
  );
}

// `fill` adds to the paths of each layer, to the words among the bars, and to the names.
function band(frame, top, bottom, fill) {
  const {x} = frame, middle = (top + bottom) / 2, words = [], names = [];
  const paths = Object.fromEntries(LAYERS.map(layer => [layer, []]));
  const off = plan.off.filter(([start, end]) => end > frame.from && start < frame.to);
  paths.off = off.map(([start, end]) => box(x(start), x(end), middle, bottom - middle));
  paths.grid = frame.ticks.map(({time}) => `M${x(time)} ${top}V${bottom}`);
  if ("now" in plan) paths.now.push(`M${x(plan.now)} ${top}V${bottom}`);
  fill({...frame, paths, words, names});
  const blank = width => shape("rect", {class: "blank", y: top, width, height: bottom - top});
  const layers = LAYERS.map(layer => shape("path", {class: layer, d: paths[layer].join("")}));
  return [blank(frame.width), ...layers, ...words, blank(frame.left), ...names];
}

const bars = (x, pieces, y) => pieces.map(([a, b]) => box(x(a), Math.max(x(b), x(a) + 1.5), y, HALF_BAR)).join("");

function addBars({x, paths}, job, y) {
  if (job.runs.length > 1) paths.pause.push(`M${x(job.start)} ${y}H${x(job.end)}`);
  paths.setup.push(bars(x, job.setup ?? [], y));
  paths[job.late ? "behind" : "on-time"].push(bars(x, job.runs, y));
}

function drawRows(frame) {
  const {x, paths, words, names, width} = frame;
  frame.jobs.forEach((job, k) => {
    const y = TOP + (k + 0.5) * ROW - frame.shift, isChosen = job === frame.chosen;
    paths.grid.push(`M0 ${y + ROW / 2}H${width}`);
    if (isChosen) paths.chosen.push(box(0, width, y, ROW / 2));
    addBars(frame, job, y);
    for (const mark in DATE_MARKS) if (mark in job) paths[mark].push(DATE_MARKS[mark](x(job[mark]), y));
    if ("was" in job) paths.move.push(`M${x(job.was)} ${y}H${x(job.start)}`);
    if (job.change) names.push(shape("path", {class: job.change, d: CHANGE_MARKS[job.change](30, y)}));
    const name = shortName(job, frame.left - NAME_LEFT - NAME_RIGHT);
    names.push(shape("text", {x: NAME_LEFT, y, class: isChosen ? "name current" : "name"}, name));
    if (job.late) addLateness(frame, job, y);
    if (job.skipped) words.push(shape("text", {x: frame.left + 8, y, class: "skipped"}, job.skipped));
  });
}

function addLateness({x, paths, words, names, left, width, from, to}, job, y) {
  names.push(shape("text", {x: 8, y, class: "late-by"}, "▲"));
  paths.overdue.push(`M${x(job.due)} ${y}H${x(job.end)}`);
  const room = textWidth(job.late, LABEL_FONT);
  const place = [x(job.end) + 8, x(job.first) - 10 - room].find(at => at > left && at + room < width);
  if (place && job.end > from && job.first < to) words.push(shape("text", {x: place, y, class: "late-by"}, job.late));
}

// A job that the filter leaves out only takes up time: the sheet may be for another customer.
function addJobsOfLane(frame, some, y) {
  const {x, paths, words, left, width} = frame;
  for (const job of some.filter(job => job.end >= frame.from && job.first <= frame.to)) {
    if (job.isHidden) {
      paths.others.push(bars(x, [...job.setup ?? [], ...job.runs], y));
      continue;
    }
    addBars(frame, job, y);
    const inView = job.runs.map(([a, b]) => [Math.max(x(a), left), Math.min(x(b), width)]);
    const [a, b] = inView.reduce((best, run) => (run[1] - run[0] > best[1] - best[0] ? run : best));
    if (b - a < widthOfName(job) + 2) continue;
    words.push(shape("text", {x: (a + b) / 2, y, class: job.late ? "inside late" : "inside", "text-anchor": "middle"}, job.name));
  }
}

function drawLane(frame) {
  const y = AXIS + LANE / 2;
  addJobsOfLane(frame, jobs, y);
  drawAxis(frame);
  frame.names.push(shape("text", {x: 8, y, class: "title"}, "Machine"));
}

function drawAxis({x, words, names, width, from, to, ticks}) {
  const y = AXIS / 2, nowRoom = textWidth("Now", LABEL_FONT) + 6;
  const now = plan.now >= from && plan.now <= to ? Math.min(x(plan.now), width - nowRoom) : null;
  if (now !== null) words.push(shape("text", {x: now + 3, y, class: "now-label"}, "Now"));
  for (const {time, text, isDay} of ticks) {
    const end = x(time) + textWidth(text, LABEL_FONT) + 3;
    if (end > width || (now !== null && end > now && x(time) < now + nowRoom)) continue;
    words.push(shape("text", {x: x(time) + 3, y, class: isDay ? "tick day" : "tick"}, text));
  }
  // The view's margin may reach into the day before.
  const firstDay = () => dayText(onTheClock(from + (to - from) / 50), true);
  const corner = plan.axis === "dates" ? firstDay() : plan.axis === "numbers" && plan.unit;
  names.push(shape("text", {x: 8, y, class: "tick"}, corner || "time"));
}

function drawLegend(list) {
  const bar = box(1, 21, 7, 6), has = key => jobs.some(job => key in job);
  const change = (text, kind) => [text, kind, CHANGE_MARKS[kind](14, 7), jobs.some(job => job.change === kind)];
  const date = (text, kind) => [text, kind, DATE_MARKS[kind](16, 7), has(kind)];
  const entries = [
    [has("due") ? "On time" : "Job", "on-time", bar, !jobs[0].skipped],
    ["Late", "behind", bar, has("late")],
    ["Set-up", "setup", bar, has("setup")],
    ["Paused", "pause", "M1 7H21", jobs.some(job => job.runs.length > 1)],
    ["Time off", "off rule", bar, plan.off.length],
    date("Release", "release"),
    date("Due", "due"),
    date("Deadline", "deadline"),
    ["Now", "now", "M16 0V14", "now" in plan],
    change("Started", "started"),
    change("Moved", "moved"),
    date("Old start", "was"),
    change("Added", "added"),
  ];
  for (const [text, kind, d] of entries.filter(entry => entry[3])) {
    const sample = shape("svg", {width: 22, height: 14, "aria-hidden": true});
    sample.append(shape("path", {class: kind, d}));
    list.append(element("li", sample, text));
  }
}
