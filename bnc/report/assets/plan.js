// The plan: its jobs, with their times from the page's data and their words from the table.

const byId = id => document.getElementById(id);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const counted = some => some.length.toLocaleString("en");

function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

const plan = JSON.parse(byId("plan").textContent);
const table = document.querySelector("table"), headers = [...table.tHead.rows[0].cells];
const NAME_COLUMN = 1;
const jobs = [...table.tBodies[0].rows].map((row, k) => {
  const job = plan.jobs[k];
  return {
    ...job,
    row,
    name: row.cells[NAME_COLUMN].textContent,
    // A job that is left out has no times.
    first: (job.setup ?? job.runs)[0]?.[0],
    start: job.runs[0]?.[0],
    end: job.runs.at(-1)?.[1],
  };
});
// Those that pass the filter, in the order of the plan.
let listed = jobs;
