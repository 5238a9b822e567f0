// Laying the listed jobs out for paper.

// What fits on a sheet of A4 or Letter, in pixels. The first sheet also has the summary.
const PAGE_WIDTH = 960, PAGE_ROWS = 25, FIRST_PAGE_ROWS = 12;
const ROWS_MEASURED = 200;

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

// In a narrow one, the times go under their dates.
function copyOfTable(rows, columns, isNarrow) {
  function copyOf(row) {
    const copy = row.cloneNode();
    copy.append(...columns.map(k => row.cells[k].cloneNode(true)));
    for (const cell of isNarrow ? copy.querySelectorAll("[data-key]") : []) {
      cell.textContent = cell.textContent.replace(/ (?=\d\d?:\d\d)|(?<=days?) /, "\n");
    }
    return copy;
  }
  return element("table", element("thead", copyOf(table.tHead.rows[0])), element("tbody", ...rows.map(copyOf)));
}

// Laying out all rows would be slow. The first ones, and each column's longest, tell as much.
function columnWidths(rows, isNarrow) {
  const columns = [...headers.keys()], paper = byId("printed-table");
  const longest = k => rows.reduce((a, b) => (b.cells[k].textContent.length > a.cells[k].textContent.length ? b : a));
  const sample = rows.length > ROWS_MEASURED ? [...rows.slice(0, ROWS_MEASURED), ...columns.map(longest)] : rows;
  paper.replaceChildren(copyOfTable(sample, columns, isNarrow));
  paper.classList.add("measured");
  const widths = [...paper.querySelectorAll("th")].map(cell => cell.getBoundingClientRect().width);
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

// The type never shrinks. A table that is too wide is made narrow, and if need be printed in parts.
function tableParts() {
  const rows = [...table.tBodies[0].rows], isNarrow = sum(columnWidths(rows, false)) > PAGE_WIDTH;
  return columnsByPart(columnWidths(rows, isNarrow)).map(columns => copyOfTable(rows, columns, isNarrow));
}

addEventListener("beforeprint", () => {
  byId("printed-chart").replaceChildren(...chartSheets());
  byId("printed-table").replaceChildren(...tableParts());
});
addEventListener("afterprint", () => {
  for (const id of ["printed-chart", "printed-table"]) byId(id).replaceChildren();
});
byId("print").addEventListener("click", () => print());
