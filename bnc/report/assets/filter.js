// Which jobs are listed.

const MOST_VALUES_OFFERED = 500;
// Unicode does not take these apart into a letter and an accent.
const PLAIN_LETTERS = {ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", ς: "σ", "’": "'"};
const ODD_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join("")}]`, "g");

// Without case, accents and spare spaces.
function folded(text) {
  return text.normalize("NFKD").toLowerCase().replace(/[\u0300-\u036f]/g, "").normalize()
    .replace(ODD_LETTER, letter => PLAIN_LETTERS[letter]).replace(/\s+/g, " ").trim();
}

const foldedCells = job => (job.folded ??= [...job.row.cells].map(cell => folded(cell.textContent)));

// The ways in which a row's cells can hold a query, the strictest first.
function waysToMatch(query) {
  const literal = query.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"), letter = "[\\p{L}\\p{N}\\p{M}]";
  const words = new RegExp(`(?<!${letter})${literal}(?!${letter})`, "u");
  return [
    {phrase: "equal to", holds: cells => cells.includes(query)},
    {phrase: "with", holds: cells => cells.some(cell => words.test(cell))},
    {phrase: "with part of a word like", holds: cells => cells.some(cell => cell.includes(query))},
    {phrase: "with the values", holds: cells => holdsValues(cells, query)},
  ];
}

// Such as a customer and then a colour, of which the last may be unfinished.
function holdsValues(cells, query) {
  return cells.some((cell, k) => cell.startsWith(query) || (
    query.startsWith(`${cell} `) && holdsValues(cells.filter((_, other) => other !== k), query.slice(cell.length + 1))
  ));
}

// A looser way counts only if no job matches in a stricter one: "black" must not find Blackwell.
function search(query, column, isWhole) {
  const cellsOf = job => (column === null ? foldedCells(job) : [foldedCells(job)[column]]);
  const ways = waysToMatch(query).slice(isWhole || column !== null ? 0 : 1, isWhole ? 1 : undefined);
  const way = ways.find(({holds}) => jobs.some(job => holds(cellsOf(job)))) ?? ways[0];
  return {phrase: way.phrase, finds: job => way.holds(cellsOf(job))};
}

const chosenColumn = () => (byId("filter-column").value === "" ? null : +byId("filter-column").value);

function filter() {
  const typed = byId("filter").value.trim(), query = folded(typed), column = chosenColumn();
  const found = query && search(query, column, byId("whole-value").checked), onlyLate = byId("only-late").checked;
  for (const job of jobs) job.isHidden = (onlyLate && !job.late) || (found && !found.finds(job));
  listed = jobs.filter(job => !job.isHidden);
  fillTable(found ? listed.filter(job => foldedCells(job)[NAME_COLUMN] === query) : []);

  const where = column === null ? "" : ` in ${headers[column].textContent}`;
  const which = (onlyLate ? ", only late ones" : "") + (found && `, ${found.phrase} “${typed}”${where}`);
  byId("count").textContent = which && `${counted(listed)} of ${counted(jobs)} jobs${which}`;
  document.body.classList.toggle("filtered", which !== "");
  hideDetails();
  showListed();
}

function offerValues() {
  const column = chosenColumn();
  const values = new Set(column === null ? [] : jobs.map(job => job.row.cells[column].textContent));
  const offered = values.size > MOST_VALUES_OFFERED ? [] : [...values].filter(Boolean).sort(compareTexts);
  byId("values").replaceChildren(...offered.map(value => element("option", value)));
}

byId("filter-column").append(...headers.map((header, k) => new Option(header.textContent, k)));
byId("filter-column").addEventListener("change", offerValues);
byId("filter").addEventListener("input", filter);
for (const id of ["filter-column", "whole-value", "only-late"]) byId(id).addEventListener("change", filter);
