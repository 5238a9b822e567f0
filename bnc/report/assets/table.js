// Sorting the table, and filling it with the listed jobs.

let sorted = jobs;

// The style sheet shows only the first rows, until the table is asked to be whole.
function fillTable(leading = []) {
  const body = table.tBodies[0], inOrder = new Set([...leading, ...sorted]);
  table.classList.remove("whole");
  body.replaceChildren();
  body.append(...[...inOrder].filter(job => !job.isHidden).map(job => job.row));
  table.parentElement.scrollTop = 0;
  offerMore();
}

function offerMore() {
  const last = table.tBodies[0].lastElementChild;
  byId("more").hidden = !last || getComputedStyle(last).display !== "none";
  byId("more").textContent = `Show all ${counted(listed)} rows`;
}

function showWholeTable() {
  table.classList.add("whole");
  offerMore();
}

const compareTexts = new Intl.Collator(undefined, {numeric: true}).compare;

// Either way, cells with a key come before text, and empty ones last. Ties keep the plan's order.
function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const entries = jobs.map(job => {
    const cell = job.row.cells[header.cellIndex], text = cell.textContent, key = +cell.dataset.key;
    return {job, text, key, rank: text === "" ? 2 : +Number.isNaN(key)};
  });
  entries.sort((a, b) => a.rank - b.rank || sign * (a.rank ? compareTexts(a.text, b.text) : a.key - b.key));
  for (const other of headers) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  sorted = entries.map(entry => entry.job);
  fillTable();
}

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
