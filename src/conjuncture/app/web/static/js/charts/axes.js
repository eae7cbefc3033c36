// What stands behind the data: grid, axes, recessions and rules.

import { fixed } from "../core/format.js";
import { monthName, position } from "../core/periods.js";
import { GRID, MUTED, SHADE, add, write } from "./style.js";

const MONTH_STEPS = [1, 3, 6, 12, 24, 60, 120, 240, 600, 1200];
const LABEL_ROOM = 44;
const LONGEST_WITH_MONTHS = 54;

/** `[value, label]` for each line of the grid. */
export function valueTicks(range, unit) {
  const values = unit === "probability" ? [0, 0.25, 0.5, 0.75, 1] : d3.ticks(...range, 5);
  const factor = unit === "probability" ? 100 : 1;
  const digits = Math.min(d3.precisionFixed(factor * d3.tickStep(...range, 5)), 12);
  const sign = ["percent", "probability"].includes(unit) ? "%" : "";
  return values.map((value) => [value, fixed(factor * value, digits) + sign]);
}

export function drawValueAxis({ svg, x, y }, ticks) {
  const [x1, x2] = x.range();
  for (const [value, label] of ticks) {
    add(svg, "line", {
      x1,
      x2,
      y1: y(value),
      y2: y(value),
      stroke: value === 0 ? "#98a0a9" : GRID,
    });
    write(svg, label, x1 - 7, y(value), { "text-anchor": "end" });
  }
}

function monthsBetweenTicks(x, step) {
  const [first, last] = x.domain();
  const least = last - first > LONGEST_WITH_MONTHS ? 12 : step;
  return MONTH_STEPS.find((months) => months >= least && x(months) - x(0) >= LABEL_ROOM);
}

/** Months have their year on a second line. */
export const timeAxisHeight = (x, step) => (monthsBetweenTicks(x, step) < 12 ? 42 : 28);

/** Years, and months or quarters between them where there is room. */
export function drawTimeAxis({ svg, x, y, step }) {
  const [first, last] = x.domain();
  const every = monthsBetweenTicks(x, step);
  const [bottom] = y.range();
  // A year is marked where it begins, and a month or a quarter at its middle.
  const shift = every >= 12 ? -0.5 : (step - 1) / 2;
  const months = d3.range(Math.ceil((first - shift) / every) * every, last - shift, every);
  for (const [at, month] of months.entries()) {
    const place = x(month + shift);
    const year = Math.floor(month / 12);
    const within = step === 3 ? `Q${(month % 12) / 3 + 1}` : monthName(month).slice(0, 3);
    const centred = { "text-anchor": "middle" };
    add(svg, "line", { x1: place, x2: place, y1: bottom, y2: bottom + 4, stroke: MUTED });
    write(svg, every >= 12 ? year : within, place, bottom + 14, centred);
    if (every < 12 && (at === 0 || month % 12 === 0)) write(svg, year, place, bottom + 28, centred);
  }
}

/** The stretches of the axis in recession: from the month after a peak through its trough. */
export function shadedSpans({ shading, rows }) {
  const [first, last] = [rows[0], rows.at(-1)].map((row) => position(row.period));
  return (shading?.spells ?? [])
    .map(({ peak, trough }) => [position(peak) + 1, trough ? position(trough) : last])
    .map(([from, to]) => [Math.max(from, first) - 0.5, Math.min(to, last) + 0.5])
    .filter(([from, to]) => from < to);
}

export function drawRecessions({ svg, x, y }, spans) {
  const [bottom, top] = y.range();
  for (const [from, to] of spans) {
    const box = { x: x(from), width: x(to) - x(from), y: top, height: bottom - top };
    add(svg, "rect", { ...box, class: "recession", fill: SHADE });
  }
}

export function drawRules({ svg, x, y }, periods) {
  const [y1, y2] = y.range();
  for (const place of periods.map((period) => x(position(period)))) {
    add(svg, "line", { x1: place, x2: place, y1, y2, stroke: MUTED, "stroke-dasharray": "1 3" });
  }
}
