// The ticks of the time axis. Dates and clock times count milliseconds, as if in UTC.

const SECOND = 1000, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE, DAY = 24 * HOUR, WEEK = 7 * DAY;
const FIRST_MONDAY = 4 * DAY;
const CLOCK_STEPS = [
  ...[1, 5, 15].map(k => k * SECOND),
  ...[1, 5, 15, 30].map(k => k * MINUTE),
  ...[1, 2, 4, 6, 12].map(k => k * HOUR),
  ...[1, 2, 4].map(k => k * DAY),
];

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map(k => k * power).find(step => step >= least);
}

function clockText(time) {
  const seconds = Math.round(Math.abs(time) / SECOND);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  if (seconds % 60) parts.push(seconds % 60);
  return (time < 0 ? "-" : "") + parts.map(part => String(part).padStart(2, "0")).join(":");
}

function dayText(time, withYear) {
  const [weekday, day, month, year] = new Date(time).toUTCString().split(/,? /);
  return withYear ? `${+day} ${month} ${year}` : `${weekday} ${+day} ${month}`;
}

// The axis runs evenly where the clocks change. From each place on, they are so far ahead of it.
const CLOCKS = [[-Infinity, plan.clocks[0]?.[1] ?? 0], ...plan.clocks.slice(1)];
const onTheClock = time => time + CLOCKS.findLast(([since]) => since <= time)[1];

// They are about `least` apart, or more.
function ticks(from, to, least) {
  return CLOCKS.flatMap(([since, ahead], k) => {
    const until = CLOCKS[k + 1]?.[0] ?? Infinity;
    return evenTicks(plan.axis, Math.max(from, since) + ahead, Math.min(to, until) + ahead, least)
      .map(tick => ({...tick, time: tick.time - ahead}))
      .filter(tick => tick.time < until);
  });
}

function evenTicks(kind, from, to, least) {
  const longStep = () => WEEK * roundStep(Math.max(least / WEEK, 1));
  const step = kind === "numbers" ? roundStep(least) : CLOCK_STEPS.find(x => x >= least) ?? longStep();
  const origin = kind === "dates" && step >= WEEK ? FIRST_MONDAY : 0;
  const first = Math.ceil((from - origin) / step);
  const length = Math.floor((to - origin) / step) - first + 1;
  return Array.from({length}, (_, k) => {
    const time = origin + (first + k) * step, ofDay = ((time % DAY) + DAY) % DAY;
    if (kind === "numbers") return {time, text: (+time.toPrecision(15) || 0).toLocaleString("en", {maximumFractionDigits: 12})};
    if (kind === "clock") return {time, text: clockText(time)};
    return ofDay ? {time, text: clockText(ofDay)} : {time, text: dayText(time, step > WEEK), isDay: true};
  });
}
