// The charts of one published column: its history, and how it compares with other views of itself.

import { BLUE, ORANGE, RED } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { h } from "../core/dom.js";
import { amount } from "../core/format.js";
import { short } from "../core/periods.js";
import { tag } from "../core/widgets.js";
import { isForecast, isProbability } from "../reading/columns.js";

/** Beyond this many months, bars are too thin to read. */
const MOST_BARS = 60;
const CORRECTED = { key: "corrected", label: "Corrected", colour: ORANGE, mark: "dots" };

export const colourOf = (column) => (isProbability(column) ? RED : BLUE);

/** The history, under the newest value. */
export function measureChart(report, column, options = {}) {
  const rows = report
    .recent()
    .map((row) => ({ ...row, corrected: report.corrected[row.period]?.[column.name] }));
  const corrections = rows.some((row) => row.corrected != null) ? [CORRECTED] : [];
  const asBars = column.name === "growth" && rows.length <= MOST_BARS;
  const mark = isProbability(column) ? "area" : asBars ? "bar" : "line";
  return timeline({
    name: column.name,
    origin: report.originOf(column),
    title: column.label,
    subtitle: column.description,
    lead: newest(report.rows, column),
    rows,
    unit: column.unit,
    series: [
      { key: column.name, label: column.label, colour: colourOf(column), mark },
      ...corrections,
    ],
    band: isForecast(column) || column.name === "quarter_growth" ? column.band : null,
    shading: report.shading,
    ...options,
  });
}

/** The published values against `other`, which has a `key`, a `label` and `rows` of its own. */
export function againstPublished(report, column, other, options) {
  const values = new Map(other.rows.map((row) => [row.period, row[column.name]]));
  const rows = report.recent().map(({ period, status, [column.name]: published }) => {
    return { period, status, published, [other.key]: values.get(period) };
  });
  return timeline({
    name: `${column.name}-${other.key}`,
    origin: report.originOf(column),
    title: `${column.label}: published and ${other.key}`,
    subtitle: column.description,
    rows,
    unit: column.unit,
    series: [
      { key: other.key, label: other.label, colour: ORANGE },
      { key: "published", label: "Published", colour: BLUE },
    ],
    shading: report.shading,
    height: 280,
    ...options,
  });
}

function newest(rows, { name, unit }) {
  const [last, before] = [rows.at(-1), rows.at(-2)];
  const earlier =
    before?.[name] != null && `${amount(before[name], unit)} in ${short(before.period)}`;
  return h(
    "p",
    { class: "lead" },
    h("strong", {}, amount(last[name], unit)),
    " ",
    h("span", {}, short(last.period), " ", last.status === "provisional" && tag("provisional")),
    " ",
    h("span", {}, earlier),
  );
}
