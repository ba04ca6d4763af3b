// Everything is defined by now, so bring the page to life.

document.body.classList.add("live");
for (const controls of document.querySelectorAll(".controls")) controls.hidden = false;
startChart();
startTable();
