// Words on the plot: the names of the series, and the values that are off the scale.

import { amount } from "../core/format.js";
import { position } from "../core/periods.js";
import { INK, add, fitted, textWidth, write } from "./style.js";

const LINE_HEIGHT = 17;
const LONGEST_NAME = 170;
const SWATCH = 16;
const HALO = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };

export const fitAtTheEnd = (series) => series.every((one) => textWidth(one.label) <= LONGEST_NAME);

export const endLabelsWidth = (series) => 12 + d3.max(series, (one) => textWidth(one.label));

/** Each name beside the end of its line, moved apart where they would collide. */
export function drawEndLabels({ svg, x, y }, rows, series) {
  const [bottom, top] = y.range();
  const ends = series
    .filter((one) => !one.isBackdrop)
    .flatMap((one) => {
      const row = rows.findLast((candidate) => candidate[one.key] != null);
      return row ? [{ one, height: y(row[one.key]) }] : [];
    });
  ends.sort((a, b) => a.height - b.height);
  let above = top - LINE_HEIGHT;
  for (const end of ends) above = end.height = Math.max(end.height, above + LINE_HEIGHT);
  let below = bottom + LINE_HEIGHT;
  for (const end of ends.reverse()) below = end.height = Math.min(end.height, below - LINE_HEIGHT);
  for (const { one, height } of ends) {
    const fill = d3.lab(one.colour).l > 50 ? d3.color(one.colour).darker(0.9) : one.colour;
    write(svg, one.label, x.range()[1] + 8, height, { fill, "font-weight": 600 });
  }
}

/** A key in lines across the top, for bars and wherever the names do not fit at the side. */
export function layOutKey(series, width) {
  let [left, top] = [0, 8];
  const entries = series.map((one) => {
    const name = fitted(one.label, width - SWATCH);
    const room = SWATCH + textWidth(name) + 12;
    if (left > 0 && left + room > width) [left, top] = [0, top + LINE_HEIGHT];
    left += room;
    return { one, name, left: left - room, top };
  });
  return { entries, height: top + 12 };
}

export function drawKey({ svg }, { entries }) {
  for (const { one, name, left, top } of entries) {
    add(svg, "line", {
      x1: left + (one.mark === "dots" ? 8 : 0),
      x2: left + (one.mark === "dots" ? 8 : 11),
      y1: top,
      y2: top,
      stroke: one.colour,
      "stroke-width": { bar: 11, dots: 6 }[one.mark] ?? 2.5,
      "stroke-linecap": one.mark === "dots" ? "round" : null,
      "stroke-dasharray": one.dashed ? "4 3" : null,
    });
    write(svg, name, left + SWATCH, top, { fill: INK });
  }
}

/** Of the values off the scale, the one that is farthest on each side. */
export function farthest(points) {
  const pick = (beyond) => d3.greatest(beyond, ({ side, value }) => (side ? value : -value));
  return [...d3.rollup(points, pick, (point) => point.side).values()];
}

/** An arrow at the edge for each, and the farthest value beside its cluster of arrows. */
export function drawOffScale({ svg, x, y }, points, unit) {
  const placeOf = (point) => x(position(point.period));
  const inward = (side, depth) => y.range()[side] + (side ? depth : -depth);
  for (const point of points) {
    const [place, tip, base] = [placeOf(point), inward(point.side, -1), inward(point.side, 6)];
    const d = `M${place},${tip}L${place + 4},${base}h-8z`;
    add(svg, "path", { class: "off-scale", d, fill: INK, ...HALO, "stroke-width": 1.5 });
  }
  for (const point of farthest(points)) {
    const near = (other) =>
      other.side === point.side && Math.abs(placeOf(other) - placeOf(point)) < 50;
    const [left, right] = d3.extent(points.filter(near), placeOf);
    const text = amount(point.value, unit);
    const before = left - 14 - textWidth(text) > x.range()[0];
    const look = { ...HALO, fill: INK, "text-anchor": before ? "end" : "start" };
    write(svg, text, before ? left - 14 : right + 14, inward(point.side, 9), look);
  }
}
