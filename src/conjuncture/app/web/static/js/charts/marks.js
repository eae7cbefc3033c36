// The data themselves: bands, bars and lines. A provisional value is drawn hollow or pale.

import { position } from "../core/periods.js";
import { add, INK } from "./style.js";

const WIDEST_BAR = 36;
const MOST_DOTS = 16;

export const isProvisional = (row) => row.status === "provisional";

export function drawBand({ layer, x, y }, rows, band, colour) {
  const known = (row) => row[band.lower] != null && row[band.upper] != null;
  const area = d3
    .area(
      (row) => x(position(row.period)),
      (row) => y(row[band.lower]),
      (row) => y(row[band.upper]),
    )
    .defined(known);
  add(layer, "path", { class: "band", d: area(rows), fill: colour, "fill-opacity": 0.14 });
}

/** Stacked away from zero, each sign on its own side. */
export function drawBars({ layer, x, y, step }, rows, series) {
  const width = Math.min(0.72 * (x(step) - x(0)), WIDEST_BAR);
  const stack = d3
    .stack()
    .keys(series)
    .value((row, one) => row[one.key] ?? 0);
  for (const bars of stack.offset(d3.stackOffsetDiverging)(rows)) {
    for (const { 0: low, 1: high, data: row } of bars) {
      add(layer, "rect", {
        x: x(position(row.period)) - width / 2,
        y: y(high),
        width,
        height: y(low) - y(high),
        fill: bars.key.colour,
        ...(isProvisional(row) && { class: "provisional", "fill-opacity": 0.4 }),
      });
    }
  }
}

export function drawLine(plot, rows, series) {
  const { layer, x, y } = plot;
  const known = (row) => row[series.key] != null;
  const place = [(row) => x(position(row.period)), (row) => y(row[series.key])];
  const stroke = (part, dashes) =>
    add(layer, "path", {
      d: d3.line(...place).defined(known)(part),
      fill: "none",
      stroke: series.colour,
      "stroke-width": rows.length > 300 ? 1.1 : 1.7,
      "stroke-linejoin": "round",
      "stroke-dasharray": dashes,
    });
  if (series.mark === "area") {
    const area = d3.area(place[0], y(0), place[1]).defined(known);
    add(layer, "path", { d: area(rows), fill: series.colour, "fill-opacity": 0.12 });
  }
  if (series.mark !== "dots") {
    const settled = rows.findLastIndex((row) => !isProvisional(row));
    stroke(rows.slice(0, settled + 1), series.dashed ? "5 3" : null);
    stroke(rows.slice(Math.max(settled, 0)), "2 2");
  }
  drawDots(plot, rows.filter(known), series);
}

/** A diamond at the top of the plot, over each month that has an event. */
export function drawEvents({ svg, x, y }, rows) {
  const d = d3.symbol(d3.symbolDiamond, 30)();
  for (const row of rows.filter((one) => one.events)) {
    const transform = `translate(${x(position(row.period))},${y.range()[1] - 5})`;
    add(svg, "path", { class: "event", d, transform, fill: INK });
  }
}

/** On every value of a forecast or a short series; else on the last and any provisional. */
function drawDots({ svg, x, y }, rows, { key, colour, mark, dashed }) {
  const [low, high] = y.domain();
  const every = mark === "dots" || dashed || rows.length <= MOST_DOTS;
  for (const row of rows.filter((one) => every || isProvisional(one) || one === rows.at(-1))) {
    if (row[key] < low || row[key] > high) continue;
    const look = isProvisional(row)
      ? { class: "provisional", fill: "#fff", stroke: colour, "stroke-width": 1.5 }
      : { fill: colour, stroke: "#fff", "stroke-width": 1 };
    add(svg, "circle", { cx: x(position(row.period)), cy: y(row[key]), r: 3.2, ...look });
  }
}
