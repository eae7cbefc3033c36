// Each component's part in growth.

import { partsChart } from "../charts/parts.js";
import { INK, NEUTRAL, PALETTE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { count } from "../core/format.js";
import { long } from "../core/periods.js";
import { CONTRIBUTION } from "../reading/columns.js";

const YEARS = 2;

export const hasContributions = (edition) => parts(edition).length > 0;

export function contributionsChart(edition) {
  const { rows, series } = largest(edition, edition.recent(edition.rows, YEARS));
  const colours = d3.scaleOrdinal(PALETTE);
  return timeline({
    name: "contributions",
    origin: edition.origin,
    title: "Contributions to monthly growth",
    subtitle: "Percentage points. The bars add up to growth.",
    rows,
    unit: "percentage points",
    series: [
      ...series.map((one) => ({ ...one, mark: "bar", colour: one.isSeries ? colours(one.key) : one.colour })),
      { key: "growth", label: "Growth", colour: INK, mark: "dots" },
    ],
    height: 280,
  });
}

export function newestContributions(edition) {
  const { rows: [row], series } = largest(edition, [edition.last]);
  const named = series.map((one) => [one.label, row[one.key] ?? 0]);
  return partsChart({
    name: "newest-contributions",
    origin: edition.origin,
    title: `Contributions to growth in ${long(row.period)}`,
    subtitle: "Percentage points",
    parts: [...d3.sort(named, ([, value]) => -value), ["Monthly growth", row.growth ?? 0]],
  });
}

/** A part that is no series, such as the trend, is named by the end of its description. */
function parts({ index, last }) {
  const greys = d3.scaleOrdinal(["#8d96a0", NEUTRAL]);
  return index.columns
    .filter(({ name }) => name.startsWith(CONTRIBUTION) && name in last)
    .map(({ name, description }) => {
      const source = name.slice(CONTRIBUTION.length);
      if (index.series.includes(source)) return { key: name, label: source, isSeries: true };
      const label = description.replace(/^.* due to (?:the )?(.)/, (_, first) => first.toUpperCase());
      return { key: name, label, colour: greys(name) };
    });
}

/** With more series than colours, the smallest are shown as one. */
function largest(edition, rows) {
  const all = parts(edition);
  const bySize = d3.sort(all.filter((one) => one.isSeries), (one) => -d3.sum(rows, (row) => Math.abs(row[one.key])));
  if (bySize.length <= PALETTE.length) return { rows, series: all };
  const rest = bySize.slice(PALETTE.length - 1);
  const others = { key: "others", label: count(rest.length, "other"), isSeries: true };
  return {
    rows: rows.map((row) => ({ ...row, others: d3.sum(rest, (one) => row[one.key]) })),
    series: [...all.filter((one) => !rest.includes(one)), others],
  };
}
