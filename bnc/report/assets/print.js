// Laying the listed jobs out for paper.

// What fits on a sheet of A4 or Letter, in pixels. The first sheet also has the summary.
const PAGE_WIDTH = 960, PAGE_ROWS = 25, FIRST_PAGE_ROWS = 12;

// Each sheet shows its own stretch of time.
function chartSheets() {
  const sheets = [];
  for (let first = 0, count = FIRST_PAGE_ROWS; first < listed.length; first += count, count = PAGE_ROWS) {
    const some = listed.slice(first, first + count), [from, to] = timesOf(some);
    sheets.push(shape("svg", {}));
    draw(sheets.at(-1), {width: PAGE_WIDTH, height: TOP + ROW * some.length, shift: 0, from, to, jobs: some});
  }
  return sheets;
}

function columnWidths(copy) {
  const paper = byId("printed-table");
  paper.replaceChildren(copy);
  paper.classList.add("measured");
  const widths = [...copy.rows[0].cells].map(cell => cell.getBoundingClientRect().width);
  paper.classList.remove("measured");
  return widths;
}

const sum = numbers => numbers.reduce((a, b) => a + b, 0);

// The columns of each part. All parts begin with the position and the name.
function columnsByPart(widths) {
  const leading = [0, NAME_COLUMN], parts = [[...leading]];
  for (let k = leading.length; k < widths.length; k++) {
    if (sum([...parts.at(-1), k].map(column => widths[column])) > PAGE_WIDTH) parts.push([...leading]);
    parts.at(-1).push(k);
  }
  return parts;
}

// The type never shrinks. In a table that is too wide, the times go under their dates. If that is
// not enough, it is printed in parts.
function tableParts() {
  const copy = table.cloneNode(true);
  if (sum(columnWidths(copy)) <= PAGE_WIDTH) return [copy];
  for (const cell of copy.querySelectorAll("td[data-key]")) {
    cell.textContent = cell.textContent.replace(/ (?=\d\d?:\d\d)|(?<=days?) /, "\n");
  }
  return columnsByPart(columnWidths(copy)).map(columns => {
    const part = copy.cloneNode(true);
    for (const row of [...part.rows]) row.replaceChildren(...columns.map(k => row.cells[k]));
    return part;
  });
}

addEventListener("beforeprint", () => {
  byId("printed-chart").replaceChildren(...chartSheets());
  byId("printed-table").replaceChildren(...tableParts());
});
addEventListener("afterprint", () => {
  for (const id of ["printed-chart", "printed-table"]) byId(id).replaceChildren();
});
byId("print").addEventListener("click", () => print());
