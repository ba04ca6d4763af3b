"use strict";
// The page's script comes in five files, which document.py joins. This one has what all share.
// The page is complete without the script. Users' text is only ever moved as text.
// Dates are milliseconds that are read as UTC, so that the reader's time zone moves nothing.

const MINUTE = 60_000, HOUR = 60 * MINUTE, DAY = 24 * HOUR, WEEK = 7 * DAY;
const FIRST_MONDAY = 4 * DAY; // 1970 began on a Thursday.

const byId = id => document.getElementById(id);
const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** Return the parts of a date as text, such as Mon, 4, Jan, 2027, 2027-01-04 and 08:30. */
function dateParts(time) {
  const date = new Date(time), [weekday, day, month, year] = date.toUTCString().split(/,? /);
  const [iso, clock] = date.toISOString().split("T");
  return { weekday, day: Number(day), month, year, iso, clock: clock.slice(0, 5) };
}

/** Spell a day as the table does. */
function dayText(time) {
  const { weekday, iso } = dateParts(time);
  return `${weekday} ${iso}`;
}

/** Count the items of a sorted list for which a test holds. It must hold for the first ones only. */
function countWhile(items, holds) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

