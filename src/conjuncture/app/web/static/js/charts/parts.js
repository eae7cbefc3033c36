// A chart of the parts that add up to a total: one bar a line, to the left or right of zero.

import { h } from "../core/dom.js";
import { signed } from "../core/format.js";
import { figure } from "./figure.js";
import { GRID, INK, MUTED, add, canvas, textWidth, wrapped, write } from "./style.js";

const LINE_HEIGHT = 25;
const FURTHER_LINE = 15;
const VALUE_ROOM = 48;

/**
 * To what `figure` takes, `chart` adds `parts`: `[label, points, colour]`, with the total last; and
 * optionally a `lineHeight`.
 */
export function partsChart(chart) {
  return figure({
    ...chart,
    table: [["part", "percentage_points"], ...chart.parts.map((part) => part.slice(0, 2))],
    draw: (width) => h("div", { class: "plot" }, draw(chart, width).node()),
  });
}

function draw({ title, parts, lineHeight = LINE_HEIGHT }, width) {
  const spoken = parts.map(([label, value]) => `${label}: ${signed(value)}`).join(", ");
  const labelRoom = Math.min(d3.max(parts, ([label]) => textWidth(label)) + 4, 0.5 * width);
  const labels = parts.map(([label]) => wrapped(label, labelRoom));
  const bottoms = d3.cumsum(labels, (lines) => lineHeight + FURTHER_LINE * (lines.length - 1));
  const height = bottoms.at(-1);
  const svg = canvas(width, height + 8, `${title}, in percentage points. ${spoken}.`);
  const [low, high] = d3.extent([-0.005, 0.005, ...parts.map(([, value]) => value)]);
  const x = d3.scaleLinear([low, high], [labelRoom + VALUE_ROOM, width - VALUE_ROOM]);
  for (const [at, [, value, colour]] of parts.entries()) {
    const total = at === parts.length - 1;
    const top = bottoms[at - 1] ?? 0;
    const middle = (top + bottoms[at]) / 2;
    const look = { fill: INK, "font-weight": total ? 600 : 400 };
    if (at) add(svg, "line", { x2: width, y1: top, y2: top, stroke: total ? MUTED : GRID });
    for (const [below, line] of labels[at].entries())
      write(svg, line, 0, top + lineHeight / 2 + FURTHER_LINE * below, look);
    const bar = {
      x: x(Math.min(value, 0)),
      width: Math.abs(x(value) - x(0)),
      y: middle - 7,
      height: 14,
    };
    add(svg, "rect", { ...bar, fill: total ? INK : colour });
    const [gap, anchor] = value < 0 ? [-6, "end"] : [6, "start"];
    write(svg, signed(value), x(value) + gap, middle, { ...look, "text-anchor": anchor });
  }
  add(svg, "line", { x1: x(0), x2: x(0), y2: height, stroke: MUTED });
  return svg;
}
