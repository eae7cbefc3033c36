// Words on the plot: the names of the series, and the values that are off the scale.

import { amount } from "../core/format.js";
import { position } from "../core/periods.js";
import { INK, add, fitted, textWidth, write } from "./style.js";

const LINE_HEIGHT = 17;
const LONGEST_NAME = 170;
const SWATCH = 16;
const HALO = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };

const nameOf = (series) => fitted(series.label, LONGEST_NAME);

export const endLabelsWidth = (series) => 12 + d3.max(series, (one) => textWidth(nameOf(one)));

/** Each name beside the end of its line, moved apart where they would collide. */
export function drawEndLabels({ svg, x, y }, rows, series) {
  const [bottom, top] = y.range();
  const ends = series.flatMap((one) => {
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
    write(svg, nameOf(one), x.range()[1] + 8, height, { fill, "font-weight": 600 });
  }
}

/** A key in lines across the top, for bars and for screens too narrow for labels at the side. */
export function layOutKey(series, width) {
  let [left, top] = [0, 8];
  const entries = series.map((one) => {
    const room = SWATCH + textWidth(nameOf(one)) + 12;
    if (left > 0 && left + room > width) [left, top] = [0, top + LINE_HEIGHT];
    left += room;
    return { one, left: left - room, top };
  });
  return { entries, height: top + 12 };
}

export function drawKey({ svg }, { entries }) {
  for (const { one, left, top } of entries) {
    const height = { bar: 11, dots: 6 }[one.mark] ?? 2.5;
    const [width, rx] = one.mark === "dots" ? [6, 3] : [11, 0];
    add(svg, "rect", { x: left + 11 - width, y: top - height / 2, width, height, rx, fill: one.colour });
    write(svg, nameOf(one), left + SWATCH, top, { fill: INK });
  }
}

/** An arrow at the edge for each, and the value of the farthest on either side. */
export function drawOffScale({ svg, x, y }, points, unit) {
  for (const [side, beyond] of d3.group(points, (point) => point.side)) {
    const edge = y.range()[side];
    const inward = side ? 1 : -1;
    for (const { period } of beyond) {
      const d = `M${x(position(period))},${edge - inward}l4,${7 * inward}h-8z`;
      add(svg, "path", { class: "off-scale", d, fill: INK });
    }
    const farthest = d3.greatest(beyond, (point) => Math.abs(point.value));
    const text = amount(farthest.value, unit);
    const [first, last] = d3.extent(beyond, (point) => x(position(point.period)));
    const own = x(position(farthest.period));
    const [left, right] = last - first < 40 ? [first, last] : [own, own];
    const before = left - 8 - textWidth(text) > x.range()[0];
    const look = { ...HALO, fill: INK, "text-anchor": before ? "end" : "start" };
    write(svg, text, before ? left - 8 : right + 8, edge + 8 * inward, look);
  }
}
