// The time axis. A *time* is a date, or a plain number if the plan has no calendar. A *position* is
// a time less the time off before it, while that is folded away, and otherwise the time itself.

const plot = byId("plot");
const isDated = "dated" in plot.dataset;
const firstTime = Number(plot.dataset.first), lastTime = Number(plot.dataset.last);
const [planBegins, planEnds] = plot.dataset.ends.split(" ").map(Number); // the same, without the margins

/** The stretches in which no machine works, in order. */
const breaks = [];
for (const [from, to] of JSON.parse(plot.dataset.breaks)) {
  const previous = breaks.at(-1);
  breaks.push({ from, to, offBefore: previous ? previous.offBefore + previous.to - previous.from : 0 });
}
let isFolded = true;

function foldedPosition(time) {
  const latest = breaks[countWhile(breaks, pause => pause.from < time) - 1];
  return latest ? time - latest.offBefore - (Math.min(time, latest.to) - latest.from) : time;
}

const positionOf = time => (isFolded ? foldedPosition(time) : time);

/** A folded break has one position. There, return the time at which it ends, or else begins. */
function timeAt(position, { afterBreak }) {
  const isPassed = pause => {
    const folded = pause.from - pause.offBefore;
    return afterBreak ? folded <= position : folded < position;
  };
  const latest = isFolded && breaks[countWhile(breaks, isPassed) - 1];
  return latest ? position + latest.offBefore + latest.to - latest.from : position;
}

// A *step* cuts time into cells. It says where the cell around a time begins, and where the next does.

function fixedStep(length, origin = 0) {
  const floor = time => origin + Math.floor((time - origin) / length) * length;
  // The half step keeps rounding from giving the same cell again.
  return { length, floor, next: time => floor(time + 1.5 * length) };
}

const MEAN_MONTH = (365.25 / 12) * DAY;

function monthStep(months) {
  const firstOf = month => new Date(0).setUTCFullYear(0, month, 1);
  const floorMonth = time => {
    const date = new Date(time);
    return Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / months) * months;
  };
  return {
    length: months * MEAN_MONTH,
    floor: time => firstOf(floorMonth(time)),
    next: time => firstOf(floorMonth(time) + months),
  };
}

const dayStep = fixedStep(DAY), weekStep = fixedStep(WEEK, FIRST_MONDAY);
const DATE_STEPS = [dayStep, weekStep, ...[1, 3, 6, 12, 24, 60, 120, 600, 1200, 6000, 12_000, 60_000].map(monthStep)];
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 180, 360].map(minutes => fixedStep(minutes * MINUTE));
const LETTER_PIXELS = 7, LABEL_PADDING = 6; // a little more than the axis's font needs
const DAY_PIXELS = 48, WEEK_PIXELS = 88, MONTH_PIXELS = 120, CLOCK_PIXELS = 50, NUMBER_PIXELS = 110; // the least for a cell
const LEAST_BREAK_PIXELS = 1, FOLD_PIXELS = 40; // Narrower breaks, and closer folds, are not drawn.
const MOST_CELLS = 3000;

/** Return a cell's labels, from the fullest to the shortest. */
function dateLabels(time, step) {
  const { weekday, day, month, year } = dateParts(time);
  const full = `${weekday} ${day} ${month}`;
  if (step === dayStep) return [full, `${weekday} ${day}`];
  return step === weekStep ? [full] : [`${full} ${year}`];
}

/** List the cells of a step that have some width in the view, with their edges in pixels. */
function cellsOf(step, view) {
  const cells = [], until = timeAt(view.left + view.span, { afterBreak: false });
  let time = step.floor(timeAt(view.left, { afterBreak: true }));
  for (let count = 0; time < until && count < MOST_CELLS; count++) {
    const next = step.next(time), left = view.pixelOf(time), right = Math.min(view.pixelOf(next), view.width);
    if (right > Math.max(left, 0)) cells.push({ time, left, right });
    // Leap over a folded break, however many cells lie in it.
    time = Math.max(next, step.floor(timeAt(positionOf(next), { afterBreak: true })));
  }
  return cells;
}

/** Draw one row of the axis. Each cell gets the fullest label that fits into it. */
function drawCells(cells, labelsOf, className, view) {
  for (const cell of cells) {
    const left = Math.max(cell.left, 0), room = (cell.right - left - LABEL_PADDING) / LETTER_PIXELS;
    const textContent = labelsOf(cell).find(label => label.length <= room) ?? "";
    const isCut = cell.left < 0;
    add(byId("axis"), "i", { textContent, className: isCut ? `${className} cut` : className }).style.left = view.percent(left);
    if (!isCut && className !== "clock") add(byId("grid"), "i", {}).style.left = view.percent(left);
  }
}

function drawDates(view) {
  const from = timeAt(view.left, { afterBreak: true }), to = timeAt(view.left + view.span, { afterBreak: false });
  // Folding narrows the days, but a working day takes more of the width than the mean day does.
  const workingDays = to - from < MOST_CELLS * DAY ? cellsOf(dayStep, view).length : Infinity;
  const hasRoom = step => (step.length / (to - from)) * view.width >= (step === weekStep ? WEEK_PIXELS : MONTH_PIXELS);
  const step = workingDays * DAY_PIXELS <= view.width ? dayStep : (DATE_STEPS.slice(1).find(hasRoom) ?? DATE_STEPS.at(-1));
  drawCells(cellsOf(step, view), cell => dateLabels(cell.time, step), "date", view);

  const clockStep = step === dayStep && CLOCK_STEPS.find(({ length }) => (length / view.span) * view.width >= CLOCK_PIXELS);
  if (clockStep) {
    // A cell that begins in a folded break is labelled with the time at which work goes on.
    const label = cell => (cell.left < 0 ? [] : [dateParts(timeAt(positionOf(cell.time), { afterBreak: true })).clock]);
    drawCells(cellsOf(clockStep, view), label, "clock", view);
  }
  const moment = time => `${dayText(time)} ${dateParts(time).clock}`;
  const [begins, ends] = [from, to].map(time => Math.round(clamp(time, planBegins, planEnds) / MINUTE) * MINUTE);
  byId("range").textContent = `${moment(begins)} to ${moment(ends)}`;
}

function drawNumbers(view) {
  const least = (NUMBER_PIXELS * view.span) / view.width, power = 10 ** Math.floor(Math.log10(least));
  const step = fixedStep([1, 2, 5, 10].map(factor => factor * power).find(length => length >= least));
  // Adding 0 turns −0 into 0.
  const spell = (time, digits) => (time + 0).toLocaleString("en", { maximumFractionDigits: clamp(digits, 0, 20) });
  const digits = -Math.floor(Math.log10(step.length));
  drawCells(cellsOf(step, view), cell => (cell.left < 0 ? [] : [spell(cell.time, digits)]), "date", view);
  const ends = [view.left, view.left + view.span].map(time => spell(clamp(time, planBegins, planEnds), digits + 2));
  byId("range").textContent = ends.join(" to ");
}

/** Draw the labels, the grid, and the time off or the folds where it is left out. */
function drawAxis(view) {
  byId("axis").replaceChildren();
  byId("grid").replaceChildren();
  (isDated ? drawDates : drawNumbers)(view);
  const folds = isFolded ? breaks.map(pause => view.pixelOf(pause.from)).filter(pixel => pixel > 0 && pixel < view.width) : [];
  for (const pixel of folds.length * FOLD_PIXELS <= view.width ? folds : []) {
    add(byId("grid"), "i", { className: "fold" }).style.left = view.percent(pixel);
  }
  for (const pause of isFolded ? [] : breaks) {
    const left = Math.max(view.pixelOf(pause.from), 0), right = Math.min(view.pixelOf(pause.to), view.width);
    if (right - left < LEAST_BREAK_PIXELS) continue;
    Object.assign(add(byId("grid"), "i", { className: "off" }).style, { left: view.percent(left), width: view.percent(right - left) });
  }
}

