// One series as an index reads it: raw and adjusted, and what was taken out.

import { BLUE, ORANGE, PALETTE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import * as api from "../core/api.js";
import { listed, spelt } from "../core/format.js";
import { columns, note } from "../core/widgets.js";

const METHODS = {
  none: "It is not seasonally adjusted here.",
  moving: "Its seasonal pattern is allowed to change over the years.",
  dummies: "Its seasonal pattern is fixed.",
  x13: "X-13 adjusts it.",
};
const ROLES = {
  deflator: "It deflates another series, and the result is adjusted.",
  predecessor: "It carries another series back, and the result is adjusted.",
  unused: "The index does not use it yet.",
};

/** `within` cuts rows to the years on show. */
export async function adjustedFigures(indexId, { id, frequency }, within) {
  const { vintage, series } = await api.get(api.indexPath(indexId, "adjusted"), { series: id });
  const one = series.find((found) => found.frequency === frequency);
  if (!one) return note(`Vintage ${vintage} of ${indexId} did not read it.`);
  if (one.role !== "input") return note(ROLES[one.role]);
  const source = vintage ? `vintage ${vintage} of ${indexId}` : `a preview of ${indexId}`;
  const origin = { file: `${id}-adjusted`, credit: `${id}, as read by ${source}.` };
  const rows = within(one.observations);
  const made = [
    one.splice.length > 0 && `carried back by ${listed(one.splice)}`,
    one.deflator && `divided by ${one.deflator}`,
  ].filter(Boolean);
  const levels = timeline({
    name: "adjusted",
    origin,
    title: "Raw and adjusted",
    subtitle: made.length ? `Both are ${listed(made)}` : "In the series' own unit",
    rows,
    unit: "data",
    series: [
      { key: "raw", label: "Raw", colour: ORANGE },
      { key: "adjusted", label: "Adjusted", colour: BLUE },
    ],
  });
  const differs = made.length > 0 || rows.some((row) => row.raw !== row.adjusted);
  return [
    note(`As read by ${source}. ${METHODS[one.adjustment]}`),
    differs && columns(levels, removed(one, rows, origin)),
  ];
}

function removed({ adjustment, form, calendar_effects: effects }, rows, origin) {
  const inPercent = form === "multiplicative";
  const size = (part) => (inPercent && part != null ? 100 * (part - 1) : part);
  const parts = [
    adjustment !== "none" && ["Seasonal", (row) => row.seasonal],
    ...effects.map((name) => [spelt(name), (row) => row.calendar?.[name]]),
    rows.some((row) => size(row.step)) && ["Breaks", (row) => row.step],
  ].filter(Boolean);
  if (!parts.length) return null;
  const values = (row) => Object.fromEntries(parts.map(([key, of]) => [key, size(of(row))]));
  const unit = inPercent ? "in percent of the adjusted series" : "in the series' own unit";
  return timeline({
    name: "factors",
    origin,
    title: "What is removed",
    subtitle: `${listed(parts.map(([name]) => name))}, ${unit}`,
    rows: rows.map((row) => ({ period: row.period, ...values(row) })),
    unit: inPercent ? "percent" : "data",
    series: parts.map(([key], at) => ({ key, label: key, colour: PALETTE[at % PALETTE.length] })),
  });
}
