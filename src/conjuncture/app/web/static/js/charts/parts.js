// A chart of the parts that add up to a total: one bar a line, to the left or right of zero.

import { h } from "../core/dom.js";
import { signed } from "../core/format.js";
import { figure } from "./figure.js";
import { GRID, INK, MUTED, add, canvas, fitted, textWidth, write } from "./style.js";

const LINE_HEIGHT = 25;
const VALUE_ROOM = 48;

/** To what `figure` takes, `chart` adds `parts`: `[label, points, colour]`, with the total last. */
export function partsChart(chart) {
  return figure({
    ...chart,
    table: [["part", "percentage_points"], ...chart.parts.map((part) => part.slice(0, 2))],
    draw: (width) => h("div", { class: "plot" }, draw(chart, width).node()),
  });
}

function draw({ title, parts }, width) {
  const spoken = parts.map(([label, value]) => `${label}: ${signed(value)}`).join(", ");
  const height = LINE_HEIGHT * parts.length;
  const svg = canvas(width, height + 8, `${title}, in percentage points. ${spoken}.`);
  const labelRoom = Math.min(d3.max(parts, ([label]) => textWidth(label)) + 4, 0.45 * width);
  const [low, high] = d3.extent([-0.005, 0.005, ...parts.map(([, value]) => value)]);
  const x = d3.scaleLinear([low, high], [labelRoom + VALUE_ROOM, width - VALUE_ROOM]);
  for (const [at, [label, value, colour]] of parts.entries()) {
    const total = at === parts.length - 1;
    const middle = LINE_HEIGHT * (at + 0.5);
    const top = LINE_HEIGHT * at;
    const look = { fill: INK, "font-weight": total ? 600 : 400 };
    if (at) add(svg, "line", { x2: width, y1: top, y2: top, stroke: total ? MUTED : GRID });
    write(svg, fitted(label, labelRoom), 0, middle, look);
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
