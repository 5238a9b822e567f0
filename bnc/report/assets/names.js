// Measuring text, and shortening names so that they can still be told apart.

const pen = document.createElement("canvas").getContext("2d");
const FONTS = getComputedStyle(document.body).fontFamily, NAME_FONT = `12px ${FONTS}`;
let penFont = null;

function textWidth(text, font = NAME_FONT) {
  // Setting it costs more than measuring.
  if (font !== penFont) pen.font = penFont = font;
  return pen.measureText(text).width;
}

const lettersOf = text => text.match(/\P{M}\p{M}*/gu) ?? [];
const widthOfName = job => (job.nameWidth ??= textWidth(job.name));

// Each job's `forks` are the places at which its name parts from the others.
function findForks() {
  const inOrder = [...jobs].sort((a, b) => (a.name < b.name ? -1 : 1));
  for (const job of jobs) Object.assign(job, {letters: lettersOf(job.name), forks: []});
  for (const list of [inOrder, [...inOrder].reverse()]) {
    let forks = [];
    list.slice(1).forEach((job, k) => {
      const place = job.letters.findIndex((letter, at) => letter !== list[k].letters[at]);
      const fork = place < 0 ? job.letters.length : place;
      forks = [...forks.filter(earlier => earlier < fork), fork];
      job.forks.push(...forks);
    });
  }
}

// The letters nearest to the start and to the forks stay.
function abridged(job, room) {
  if (!job.forks) findForks();
  const {letters, forks} = job;
  const distance = at => Math.min(at, ...forks.map(fork => (at < fork ? 1.5 * (fork - at) : at - fork)));
  const byMerit = letters.map((_, at) => [distance(at), at]).sort((a, b) => a[0] - b[0] || b[1] - a[1]);
  function keeping(count) {
    const kept = new Set(byMerit.slice(0, count).map(([, at]) => at));
    return letters.map((letter, at) => (kept.has(at) ? letter : at && !kept.has(at - 1) ? "" : "…")).join("");
  }
  let fitting = 0;
  for (let step = 64; step >= 1; step /= 2) if (textWidth(keeping(fitting + step)) <= room) fitting += step;
  return keeping(fitting);
}

function shortName(job, room) {
  if (widthOfName(job) <= room) return job.name;
  if (job.short?.room !== room) job.short = {room, text: abridged(job, room)};
  return job.short.text;
}
