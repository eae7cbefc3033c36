// Reading single values, by pointer or with the arrow keys. A screen reader hears each one.

import { fill, h } from "../core/dom.js";
import { amount } from "../core/format.js";
import { position, short } from "../core/periods.js";
import { isProvisional } from "./marks.js";
import { MUTED, add } from "./style.js";

const MOVES = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageUp: -12,
  PageDown: 12,
  Home: -Infinity,
  End: Infinity,
};

/** The plot, wrapped in an element that takes the focus. */
export function withCursor({ svg, x, y }, chart) {
  const { rows } = chart;
  const places = rows.map((row) => x(position(row.period)));
  const [y1, y2] = y.range();
  const rule = add(svg, "line", { class: "cursor", y1, y2, stroke: MUTED, visibility: "hidden" });
  const readout = h("div", { class: "readout", "aria-live": "polite" });
  let current = rows.length - 1;

  function show(at) {
    current = Math.max(0, Math.min(rows.length - 1, at));
    add(rule, null, { x1: places[current], x2: places[current], visibility: "visible" });
    readout.dataset.side = places[current] > d3.mean(x.range()) ? "left" : "right";
    fill(readout, describe(rows[current], chart));
  }
  function hide() {
    rule.attr("visibility", "hidden");
    fill(readout);
  }
  function onkeydown(event) {
    if (event.key === "Escape") hide();
    if (!(event.key in MOVES) || event.altKey || event.metaKey) return;
    event.preventDefault();
    show(current + MOVES[event.key]);
  }
  const point = (event) => show(d3.bisectCenter(places, d3.pointer(event, svg.node())[0]));
  const attributes = {
    class: "plot",
    tabindex: 0,
    role: "application",
    "aria-roledescription": "chart",
    "aria-label": `${svg.attr("aria-label")} The arrow keys read each value.`,
    onkeydown,
    onfocus: () => show(current),
    onblur: hide,
    onpointerdown: point,
    onpointermove: point,
    onpointerleave: (event) => event.pointerType === "mouse" && hide(),
  };
  return h("div", attributes, svg.node(), readout);
}

function describe(row, { series, band, unit }) {
  const line = (label, text) => h("div", {}, h("span", {}, label), " ", h("b", {}, text));
  const ends = band && [row[band.lower], row[band.upper]];
  return [
    h("strong", {}, short(row.period), isProvisional(row) && ", provisional"),
    series.map((one) => row[one.key] != null && line(one.label, amount(row[one.key], unit))),
    ends?.[0] != null && line(band.label, ends.map((end) => amount(end, unit)).join(" to ")),
    row.events?.map(({ reason }) => h("p", { class: "reason" }, reason)),
  ];
}
