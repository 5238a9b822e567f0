// The page as it opens.

for (const part of document.querySelectorAll("[data-needs-script]")) part.hidden = false;
byId("late-choice").hidden = !jobs.some(job => "due" in job);
headers[0].setAttribute("aria-sort", "ascending");
drawLegend(byId("legend"));
offerMore();
showListed();
