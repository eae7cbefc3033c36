// What moved a reading from one vintage to another.

import { partsChart } from "../charts/parts.js";
import { BLUE, GREYS } from "../charts/style.js";
import { amount, count, points } from "../core/format.js";
import { short } from "../core/periods.js";
import { empty } from "../core/widgets.js";
import { seriesTitle } from "../reading/columns.js";

const MOST_SERIES = 10;

/** `changes` is the answer of the route of that name. */
export function changesChart(report, { name, label, unit }, changes) {
  const split = changes.columns[name];
  if (!split) return empty(`The two vintages do not both have a value of ${label.toLowerCase()}.`);
  const [grey] = GREYS;
  const parts = [
    ["Already expected", split.expected, grey],
    ...newData(report.index, split.new_data),
    ["Revised data", split.revisions, grey],
    ["Updated parameters", split.parameters, grey],
    ["Whole change", split.after - split.before],
  ];
  // Whole percents would hide the move of a probability.
  const end = (value) => amount(points(value, unit), unit === "probability" ? "percent" : unit);
  return partsChart({
    name: `${name}-since-${changes.from_vintage}`,
    origin: report.origin,
    title: `${label}: from ${end(split.before)} to ${end(split.after)}`,
    subtitle:
      `Percentage points, from ${short(changes.from_period)} in vintage ${changes.from_vintage} ` +
      `to ${short(changes.period)} in vintage ${changes.to_vintage}`,
    parts: parts.map(([part, value, colour]) => [part, points(value, unit), colour]),
    notes: [
      "Each end is that vintage's own estimate, which a frozen value need not equal.",
      report.isQuarterly && "The quarter that is forecast moves on once one more is published.",
    ],
  });
}

function newData(index, bySeries) {
  const bySize = d3.sort(Object.entries(bySeries), ([, value]) => -Math.abs(value));
  const rest = bySize.splice(MOST_SERIES);
  if (rest.length) bySize.push([count(rest.length, "other"), d3.sum(rest, ([, value]) => value)]);
  return bySize.map(([series, value]) => [`New data: ${seriesTitle(index, series)}`, value, BLUE]);
}
