// The schedule: filters, search and sorting. The address holds their state, so that going back to
// the page, reloading it or bookmarking it gives the same list.

const table = byId("jobs");
const BRIEF = 200; // Laying out thousands of rows is slow, so the screen lists so many, as in page.css.
const FILTERS = ["machine", "day", "kind", "search"]; // the ids of their controls
const KINDS = { late: "late", "on-time": "on time", early: "early", changed: "changed" };
const MOST_DAYS = 4000; // on offer in the filter

const headers = [...table.tHead.rows[0].cells];
const titles = headers.map(header => header.textContent);
const columnOf = role => headers.findIndex(header => header.dataset.role === role);
const plain = text => text.toLowerCase().replace(/\s+/g, " ").trim();

function daysOf(element) {
  const [firstDay, lastDay] = (element.dataset.days ?? "NaN NaN").split(" ").map(Number);
  return { firstDay, lastDay };
}

const rows = [...table.tBodies[0].rows].map((element, index) => {
  const cells = [...element.cells].map(cell => cell.textContent);
  // No phrase has a line break, so none matches across two cells.
  return { element, index, cells, ...daysOf(element), text: cells.map(plain).join("\n") };
});
let sorted = rows, sorting = ""; // such as "3" for the fourth column, and "-3" for its reverse

const rowDetails = index => rows[index].cells.flatMap((text, k) => (text ? `${titles[k]}: ${text}` : [])).join("\n");
const dayNumber = iso => Date.parse(iso) / DAY;

const fallsOn = ({ firstDay, lastDay }, day) => firstDay <= day && day <= lastDay;

/** A list for a machine or a day names the stops that fall there. */
function listStops() {
  const machine = byId("machine").value, day = byId("day").value;
  for (const stop of byId("stops").children) {
    const fits = (!machine || stop.dataset.machine === machine) && (!day || fallsOn(daysOf(stop), dayNumber(day)));
    stop.hidden = !((machine || day) && fits);
  }
}

function filtered() {
  const [machine, day, kind, search] = FILTERS.map(id => byId(id).value);
  const phrase = plain(search), number = dayNumber(day), machineColumn = columnOf("machine");
  return sorted.filter(
    row =>
      (!machine || row.cells[machineColumn] === machine) &&
      (!day || fallsOn(row, number)) &&
      (!kind || row.element.classList.contains(`is-${kind}`)) &&
      row.text.includes(phrase),
  );
}

/** Say in words what the filters ask for. */
function filterWords() {
  const [machine, day, kind, search] = FILTERS.map(id => byId(id).value.trim());
  return [machine, day && dayText(dayNumber(day) * DAY), kind && `${KINDS[kind]} jobs`, search && `“${search}”`].filter(Boolean);
}

function list() {
  const found = filtered(), words = filterWords(), isFiltered = words.length > 0;
  table.tBodies[0].replaceChildren();
  table.tBodies[0].append(...found.map(row => row.element));
  document.body.classList.toggle("filtered", isFiltered);
  byId("heading").textContent = isFiltered ? `Schedule: ${words.join(", ")}` : "Schedule";
  byId("clear").disabled = !isFiltered;

  const [all, matching] = [rows.length, found.length].map(count => count.toLocaleString("en"));
  const count = isFiltered ? `${matching} of ${all}` : all, jobs = rows.length === 1 ? "job" : "jobs";
  const isCut = table.classList.contains("brief") && found.length > BRIEF;
  byId("count").textContent = `${count} ${jobs}`;
  if (isCut) add(byId("count"), "span", { className: "on-screen", textContent: `; the first ${BRIEF} are listed` });
  byId("more").hidden = !isCut;
  listStops();

  const isFound = new Set(found.map(row => row.index));
  bars.forEach((bar, index) => bar.element.classList.toggle("match", isFiltered && isFound.has(index)));
}

/** Sort by ranks where a column has them, and otherwise as words. Empty cells come last either way. */
function sortBy(choice) {
  const column = Math.abs(choice), sign = choice.startsWith("-") ? -1 : 1;
  for (const header of headers) header.ariaSort = null;
  [sorted, sorting] = [rows, ""];
  if (!choice || !headers[column]) return;
  const rank = rows.map(row => Number(row.element.cells[column].dataset.rank));
  const group = rows.map(row => (!row.cells[column] ? 2 : Number.isNaN(rank[row.index]) ? 1 : 0));
  const asWords = new Intl.Collator("en", { numeric: true }).compare;
  const compare = (a, b) => (group[a.index] ? asWords(a.cells[column], b.cells[column]) : rank[a.index] - rank[b.index]);
  sorted = [...rows].sort((a, b) => group[a.index] - group[b.index] || sign * compare(a, b));
  sorting = choice;
  headers[column].ariaSort = sign > 0 ? "ascending" : "descending";
}

function remember() {
  const state = [...FILTERS.map(id => [id, byId(id).value]), ["sort", sorting]].filter(([, value]) => value);
  try {
    history.replaceState(null, "", `#${new URLSearchParams(state)}`);
  } catch {
    // A preview in a sandbox may forbid this, and the list works without it.
  }
}

function recall() {
  const state = new URLSearchParams(location.hash.slice(1));
  for (const id of FILTERS) {
    const control = byId(id);
    control.value = state.get(id) ?? "";
    if (control.selectedIndex < 0) control.value = ""; // This plan has no such option.
  }
  sortBy(state.get("sort") ?? "");
  list();
  followDay();
}

function followDay() {
  if (byId("day").value && isDated) showCell(dayStep, dayNumber(byId("day").value) * DAY);
}

/** Return the days on which some job runs, without those that are wholly time off. */
function workingDays() {
  const days = new Set();
  for (const { firstDay, lastDay } of rows) {
    for (let day = firstDay; day <= lastDay && days.size < MOST_DAYS; day++) {
      const isOff = foldedPosition(day * DAY) === foldedPosition((day + 1) * DAY);
      if (!isOff || day === firstDay) days.add(day);
    }
  }
  return [...days].sort((a, b) => a - b);
}

/** Fill a filter with pairs of a value and its label. One that leaves no choice is hidden. */
function offer(id, options, least = 2) {
  for (const [value, textContent] of options) add(byId(id), "option", { value, textContent });
  byId(id).parentNode.hidden = options.length < least;
}

/** Put a cell's text into a button, so that the keyboard reaches it. */
function makeButton(cell, properties) {
  const { textContent } = cell;
  cell.replaceChildren();
  add(cell, "button", { textContent, ...properties });
}

function startTable() {
  const update = () => { list(); remember(); };
  const machines = new Set(columnOf("machine") < 0 ? [] : rows.map(row => row.cells[columnOf("machine")]));
  offer("machine", [...machines].map(name => [name, name]));
  offer("day", workingDays().map(day => [dateParts(day * DAY).iso, dayText(day * DAY)]));
  const occurs = kind => rows.some(row => row.element.classList.contains(`is-${kind}`));
  const kinds = Object.entries(KINDS).filter(([kind]) => occurs(kind));
  offer("kind", kinds, kinds[0]?.[0] === "on-time" ? 2 : 1);

  for (const id of FILTERS) byId(id).addEventListener(id === "search" ? "input" : "change", update);
  byId("day").addEventListener("change", () => (byId("day").value ? followDay() : showWhole()));
  byId("clear").onclick = () => {
    if (byId("day").value) showWhole();
    for (const id of FILTERS) byId(id).value = "";
    update();
  };
  byId("print").onclick = () => print();
  byId("more").onclick = () => { table.classList.remove("brief"); list(); };
  headers.forEach((header, column) => {
    header.dataset.title = titles[column]; // for printing, as page.css explains
    makeButton(header, {});
    header.onclick = () => { sortBy(sorting === `${column}` ? `-${column}` : `${column}`); update(); };
  });
  for (const row of bars.length ? rows : []) {
    makeButton(row.element.cells[columnOf("job")], { title: "Show in the chart" });
    row.element.onclick = () => {
      if (getSelection().isCollapsed) goToBar(bars[row.index], { zooms: true }); // Not while copying text.
    };
  }
  table.classList.add("brief");
  addEventListener("hashchange", recall);
  recall();
}

