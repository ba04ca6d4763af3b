"use strict";
// The page is complete without this script. Users' text is only ever moved as text.
const [view, plot, axis, bars, guides, tip, jobs, search, count, more] =
  "view plot axis bars guides tip jobs search count more".split(" ").map(id => document.getElementById(id));
const headers = [...jobs.tHead.rows[0].cells];
const rows = [...jobs.tBodies[0].rows];
const cells = rows.map(row => [...row.cells].map(cell => cell.textContent));

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// The table: search and sort.
const BRIEF = 200; // As in page.css.
const texts = cells.map(row => row.join("\n").toLowerCase());
const order = rows.map((_, i) => i);

function list() {
  const words = search.value.toLowerCase().split(/\s+/);
  const found = order.filter(i => words.every(word => texts[i].includes(word)));
  const isCut = jobs.classList.contains("brief") && found.length > BRIEF;
  jobs.tBodies[0].replaceChildren();
  jobs.tBodies[0].append(...found.map(i => rows[i]));
  count.textContent = `${found.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows`;
  more.hidden = !isCut;
}

function sort(header, column) {
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  const isNumber = header.classList.contains("number");
  const weekday = header.classList.contains("date") ? "Mon ".length : 0;
  const keys = cells.map(row => (isNumber ? Number(row[column].replaceAll(",", "")) : row[column].slice(weekday)));
  const compare = isNumber ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  // Empty cells come last either way.
  order.sort((i, j) => !cells[i][column] - !cells[j][column] || sign * compare(keys[i], keys[j]));
  for (const other of headers) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  list();
}

headers.forEach((header, column) => {
  const textContent = header.textContent;
  header.replaceChildren();
  add(header, "button", { textContent });
  header.onclick = () => sort(header, column);
});
search.oninput = list;
more.onclick = () => { jobs.classList.remove("brief"); list(); };
jobs.classList.add("brief");
list();

// The chart: everything in it is placed in percent, so to zoom is to widen it.
// Dates are milliseconds that are read as UTC, so that the reader's time zone moves nothing.
const first = Number(plot.dataset.first), span = plot.dataset.last - first, isDated = "dated" in plot.dataset;
const DAY = 864e5, MONDAY = 4 * DAY, MAX_ZOOM = 4096, TICK_PIXELS = 125;
const DATE_STEPS = [1, 5, 15, 30, 60, 180, 360, 720, 1440, 2880, 10080, 20160, 40320].map(m => m * 6e4);
let scale = 1;

function tickStep(least) {
  const unit = isDated ? DAY : 1, power = unit * 10 ** Math.floor(Math.log10(least / unit));
  return [...(isDated ? DATE_STEPS : []), ...[1, 2, 5, 10].map(k => k * power)].find(step => step >= least);
}

function tickLabel(time, step) {
  if (!isDated) return time.toLocaleString("en", { maximumSignificantDigits: 12 });
  const date = new Date(time), [day, clock] = date.toISOString().split("T");
  return step < DAY ? `${day} ${clock.slice(0, 5)}` : `${date.toUTCString().slice(0, 3)} ${day}`;
}

function drawAxis() {
  const perPixel = span / plot.offsetWidth, step = tickStep(TICK_PIXELS * perPixel), origin = isDated ? MONDAY : 0;
  const before = Math.floor((first + view.scrollLeft * perPixel - origin) / step);
  axis.replaceChildren();
  for (let k = 1; k <= view.clientWidth / TICK_PIXELS + 1; k++) {
    const time = origin + (before + k) * step;
    const textContent = tickLabel(time, step), fits = time + 8 * textContent.length * perPixel < first + span;
    if (fits) add(axis, "i", { textContent }).style.left = `${(100 * (time - first)) / span}%`;
  }
}

function zoom(factor, pixel = view.clientWidth / 2) {
  const anchor = (view.scrollLeft + pixel) / plot.offsetWidth;
  scale = Math.min(Math.max(scale * factor, 1), MAX_ZOOM);
  const width = scale * view.clientWidth;
  plot.style.width = `${100 * scale}%`;
  plot.classList.toggle("crowded", plot.dataset.breaks * 6 > width);
  plot.classList.toggle("dense", plot.dataset.busiest * 12 > width);
  view.scrollLeft = anchor * width - pixel;
  drawAxis();
}

function showDetails({ target, clientX }) {
  const row = cells[target.dataset.row];
  guides.replaceChildren();
  tip.hidden = !row;
  if (!row) return;
  tip.textContent = row.flatMap((text, k) => (text ? `${headers[k].textContent}: ${text}` : [])).join("\n");
  const box = target.getBoundingClientRect(), clamp = (at, room) => `${Math.max(0, Math.min(at, room))}px`;
  tip.style.left = "0";
  tip.style.left = clamp((clientX ?? box.left) + 12, innerWidth - tip.offsetWidth - 20);
  tip.style.top = clamp(box.bottom + 12, innerHeight - tip.offsetHeight);
  for (const className of ["release", "due", "deadline"]) {
    if (className in target.dataset) add(guides, "i", { className }).style.left = `${target.dataset[className]}%`;
  }
}

for (const button of document.querySelectorAll("[data-zoom]")) button.onclick = () => zoom(button.dataset.zoom);
view.addEventListener("wheel", event => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, event.clientX - view.getBoundingClientRect().left);
}, { passive: false });
for (const type of ["mouseover", "focusin"]) document.addEventListener(type, showDetails);
// The chart is one stop for the Tab key, and the arrow keys go from job to job.
if (bars.querySelector("[data-row]")) bars.firstElementChild.tabIndex = 0;
bars.onkeydown = event => {
  const next = { ArrowLeft: event.target.previousElementSibling, ArrowRight: event.target.nextElementSibling }[event.key];
  if (!next) return;
  event.preventDefault();
  [event.target.tabIndex, next.tabIndex] = [-1, 0];
  next.focus();
};
view.onscroll = drawAxis;
onresize = () => zoom(1);
onbeforeprint = () => zoom(0);
for (const controls of document.querySelectorAll(".controls")) controls.hidden = false;
zoom(1);
