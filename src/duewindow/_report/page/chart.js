// The chart. The plot is as wide as the screen, and stays put. An empty element around it is as wide
// as the zoomed plan, and so gives the scroll bar. Each change of view places the boxes in it anew,
// and hides all others. Times and positions are those of axis.js, and `rowDetails` is in table.js.

const scroller = byId("view"), tip = byId("tip");
const MOST_ZOOM = 10_000; // Browsers limit an element's width to a few million pixels.
const WHEEL_DOUBLING = 200; // pixels of scrolling that double the zoom
const WHEEL_LINE = 33; // pixels, where a wheel reports lines
const NAME_PIXELS = 26; // A narrower bar has no room for a letter and an ellipsis.
const THIN_PIXELS = 2; // A narrower setup or pause is not drawn.
const NUDGE = 1; // millisecond, which takes a date on the edge of a day safely into it
const FOUND_PIXELS = 90; // A bar that a row leads to is zoomed to this width at least.

const lanes = [...plot.querySelectorAll(".lane")];
const laneNumber = new Map(lanes.map((lane, number) => [lane, number]));
const boxes = [...plot.querySelectorAll("[data-at]")].map(element => {
  const [from, to] = element.dataset.at.split(" ").map(Number);
  const mayBeDropped = element.matches(".setup, .off");
  const lane = laneNumber.get(element.parentNode); // The common window is in none.
  return { element, lane, from, to, mayBeDropped, isShown: true, isNamed: true };
});
/** The jobs' boxes, by their rows in the table. */
const bars = boxes.filter(box => "row" in box.element.dataset);
const barOf = element => bars[element?.dataset?.row];

/** What is on show: `span` positions from `left`, over `width` pixels. */
const view = {
  left: 0,
  span: 1,
  width: 1,
  step: null, // the day or the week, while the view is exactly one
  scrolledTo: 0, // the scroll bars' places when it was last drawn
  drawnAtTop: 0,
  isPrinted: false,
  pixelOf(time) { return ((positionOf(time) - this.left) / this.span) * this.width; },
  percent(pixels) { return `${((100 * pixels) / this.width).toFixed(3)}%`; },
};
const wholeSpan = () => positionOf(lastTime) - positionOf(firstTime);

function setView(left, span, step = null) {
  view.step = step;
  view.span = clamp(span, wholeSpan() / MOST_ZOOM, wholeSpan());
  view.left = clamp(left, positionOf(firstTime), positionOf(lastTime) - view.span);
  view.width = scroller.clientWidth || view.width;
  byId("reach").style.width = `${(100 * wholeSpan()) / view.span}%`;
  plot.style.width = `${view.width}px`; // A zoom leaves this as it is, which spares the browser a layout.
  scroller.scrollLeft = ((view.left - positionOf(firstTime)) / view.span) * view.width;
  view.scrolledTo = scroller.scrollLeft;
  draw();
}

/** Return from where to where the lanes are in view, counted in lanes. Paper has them all. */
function lanesInView() {
  const height = lanes[0].offsetHeight, room = scroller.clientHeight - byId("axis").offsetHeight;
  return view.isPrinted ? [0, lanes.length] : [scroller.scrollTop / height, (scroller.scrollTop + room) / height];
}

function draw() {
  const [top, bottom] = lanesInView();
  view.drawnAtTop = scroller.scrollTop;
  for (const box of boxes) {
    const left = view.pixelOf(box.from), right = view.pixelOf(box.to), { element } = box;
    const isPoint = left === right;
    const isInView = isPoint ? left >= 0 && left <= view.width : right > 0 && left < view.width;
    const isScrolledAway = box.lane + 1 <= top || box.lane >= bottom;
    const isShown = isInView && !isScrolledAway && !(box.mayBeDropped && right - left < THIN_PIXELS);
    if (isShown !== box.isShown) element.hidden = !(box.isShown = isShown);
    if (!isShown) continue;
    // A box is cut to the view, so that its name stays in sight.
    const width = Math.min(right, view.width) - Math.max(left, 0), isNamed = width >= NAME_PIXELS;
    element.style.left = view.percent(Math.max(left, 0));
    element.style.width = view.percent(width);
    if (isNamed !== box.isNamed) element.classList.toggle("narrow", !(box.isNamed = isNamed));
  }
  drawAxis(view);
  hideDetails();
  chooseTabStop(top);
}

function zoom(factor, pixel = view.width / 2) {
  const span = clamp(view.span / factor, wholeSpan() / MOST_ZOOM, wholeSpan());
  setView(view.left + ((view.span - span) * pixel) / view.width, span);
}

const showWhole = () => setView(positionOf(firstTime), wholeSpan());

/** Show the day or the week around a time. */
function showCell(step, time) {
  const from = step.floor(clamp(time, firstTime, lastTime - NUDGE));
  const left = positionOf(Math.max(from, firstTime)), right = positionOf(Math.min(step.next(from), lastTime));
  if (right > left) setView(left, right - left, step);
}

/** Return the first time in view, or the start of the work if that is in view and later. */
function timeInView() {
  const time = timeAt(view.left, { afterBreak: true }) + NUDGE;
  const workBegins = boxes.reduce((least, box) => (box.element.matches(".mark") ? least : Math.min(least, box.from)), lastTime);
  return view.step || view.pixelOf(workBegins) >= view.width ? time : Math.max(time, workBegins);
}

/** Go one day or week, or one screen, earlier (−1) or later (+1). */
function turnPage(direction) {
  if (!view.step) return setView(view.left + direction * view.span, view.span);
  const edge = direction > 0 ? view.left + view.span + NUDGE : view.left - NUDGE;
  showCell(view.step, timeAt(edge, { afterBreak: direction > 0 }));
}

function setFolded(folds) {
  const from = timeAt(view.left, { afterBreak: true }), to = timeAt(view.left + view.span, { afterBreak: false });
  isFolded = folds;
  if (view.step) showCell(view.step, from + NUDGE);
  else setView(positionOf(from), positionOf(to) - positionOf(from));
}

// --- Details, and the keyboard ---

let tabStop = null;

function setTabStop(bar) {
  tabStop?.element.removeAttribute("tabindex");
  tabStop = bar;
  bar?.element.setAttribute("tabindex", "0");
}

/** The chart is one stop for the Tab key. That is a bar in view, so that Tab moves nothing. */
function chooseTabStop(topLane) {
  if (tabStop?.isShown && tabStop.element === document.activeElement) return;
  setTabStop(bars.find(bar => bar.isShown && bar.lane >= topLane));
}

/** Bring a bar into view, and give it the focus. With `zooms`, make it wide enough to read. */
function goToBar(bar, { zooms }) {
  const from = positionOf(bar.from), length = positionOf(bar.to) - from;
  const span = zooms && length > 0 ? Math.min(view.span, (length * view.width) / FOUND_PIXELS) : view.span;
  const isInView = from >= view.left && from + length <= view.left + view.span;
  lanes[bar.lane].scrollIntoView({ block: "nearest" });
  if (span < view.span || !isInView) setView(Math.min(from, from + (length - span) / 2), span);
  else draw();
  setTabStop(bar);
  bar.element.focus({ preventScroll: true });
  showDetails({ target: bar.element });
}

/** Return the bar that an arrow key leads to: the next in the lane, or the nearest in the next lane. */
function neighbour(bar, key) {
  const row = Number(bar.element.dataset.row);
  if (key === "ArrowLeft" || key === "ArrowRight") return bars[row + (key === "ArrowLeft" ? -1 : 1)];
  if (key !== "ArrowUp" && key !== "ArrowDown") return undefined;
  const beyond = key === "ArrowUp" ? bars.slice(0, row).reverse() : bars.slice(row);
  const lane = beyond.find(other => other.lane !== bar.lane)?.lane;
  const distance = other => Math.abs(other.from - bar.from);
  return beyond.filter(other => other.lane === lane).sort((a, b) => distance(a) - distance(b))[0];
}

function hideDetails() {
  tip.hidden = true;
  byId("guides").replaceChildren();
}

function showDetails({ target, clientX }) {
  const GAP = 12; // pixels between the tip and what it is about
  hideDetails();
  if (!barOf(target)) return;
  tip.hidden = false;
  tip.textContent = rowDetails(target.dataset.row);
  const box = target.getBoundingClientRect();
  tip.style.left = "0"; // Its width depends on the room to its right.
  tip.style.left = `${clamp((clientX ?? box.left) + GAP, 0, innerWidth - tip.offsetWidth - 2 * GAP)}px`;
  tip.style.top = `${clamp(box.bottom + GAP, 0, innerHeight - tip.offsetHeight)}px`;
  for (const className of ["release", "due", "deadline"]) {
    const pixel = view.pixelOf(Number(target.dataset[className]));
    if (pixel >= -1 && pixel <= view.width + 1) {
      add(byId("guides"), "i", { className }).style.left = view.percent(clamp(pixel, 0, view.width - 2));
    }
  }
}

function startChart() {
  byId("zoom-in").onclick = () => zoom(2);
  byId("zoom-out").onclick = () => zoom(0.5);
  byId("whole").onclick = showWhole;
  byId("day-view").onclick = () => showCell(dayStep, timeInView());
  byId("week-view").onclick = () => showCell(weekStep, timeInView());
  byId("earlier").onclick = () => turnPage(-1);
  byId("later").onclick = () => turnPage(1);
  byId("unfold").onchange = event => setFolded(!event.target.checked);
  byId("day-view").parentNode.hidden = !isDated;
  byId("unfold").parentNode.hidden = !breaks.length;

  scroller.addEventListener("wheel", event => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * [1, WHEEL_LINE, scroller.clientHeight][event.deltaMode];
    zoom(2 ** (-pixels / WHEEL_DOUBLING), event.clientX - scroller.getBoundingClientRect().left);
  }, { passive: false });
  scroller.onscroll = () => {
    if (scroller.scrollLeft === view.scrolledTo && scroller.scrollTop === view.drawnAtTop) return; // It is our own.
    if (scroller.scrollLeft !== view.scrolledTo) {
      view.scrolledTo = scroller.scrollLeft;
      view.left = positionOf(firstTime) + (scroller.scrollLeft / view.width) * view.span;
      view.step = null;
    }
    draw();
  };
  for (const type of ["mouseover", "focusin"]) document.addEventListener(type, showDetails);
  document.addEventListener("keydown", event => {
    if (event.key === "Escape") hideDetails();
    const bar = barOf(event.target), next = bar && neighbour(bar, event.key);
    if (!next) return;
    event.preventDefault();
    goToBar(next, { zooms: false });
  });
  // A zoom may add a scroll bar, which is no reason to draw again.
  let size = "";
  new ResizeObserver(() => {
    const before = size;
    size = `${scroller.clientWidth} ${innerHeight}`;
    if (size !== before) setView(view.left, view.span, view.step);
  }).observe(scroller);
  for (const type of ["beforeprint", "afterprint"]) {
    addEventListener(type, () => {
      view.isPrinted = type === "beforeprint";
      draw();
    });
  }
  showWhole();
}

