// Why the index moved: its components, and what changed between two vintages.

import { partsChart } from "../charts/parts.js";
import * as api from "../core/api.js";
import { amount, count, points, signed } from "../core/format.js";
import { state } from "../core/link.js";
import { long, short } from "../core/periods.js";
import { columns, empty, heading, later, picker, row, section } from "../core/widgets.js";
import { contributionsChart, hasContributions, newestContributions } from "../figures/contributions.js";
import { chosenMeasure, vintageOptions } from "../frame/controls.js";

const MOST_SERIES = 10;

export function causes({ edition, vintages }) {
  const earlier = vintages.filter((vintage) => vintage.number < edition.vintage.number);
  return [
    heading("Why it moved", "What makes up the newest reading, and what changed since an earlier vintage."),
    hasContributions(edition) && columns(newestContributions(edition), contributionsChart(edition)),
    section(
      "From one vintage to the next",
      earlier.length ? betweenVintages(edition, earlier) : empty("This is the first vintage, so there is none to compare it with."),
    ),
  ];
}

function betweenVintages(edition, earlier) {
  const from = earlier.find((vintage) => String(vintage.number) === state().from) ?? earlier.at(-1);
  const [column, columnPicker] = chosenMeasure(edition.measures.filter((one) => !one.chained_from));
  const query = { from: from.number, to: edition.vintage.number };
  const loading = api.get(api.indexPath(edition.index.id, "changes"), query);
  return [
    row(columnPicker, picker("Since", "from", vintageOptions(earlier), from.number)),
    later(loading.then((changes) => splitChart(edition, column, changes))),
  ];
}

function splitChart(edition, { name, label, unit }, changes) {
  const split = changes.columns[name];
  if (!split) return empty(`The two vintages do not both have a value of ${label.toLowerCase()}.`);
  const parts = [
    ["Already expected", split.expected],
    ...newData(split.new_data),
    ["Revised data", split.revisions],
    ["Updated parameters", split.parameters],
    ["Whole change", split.after - split.before],
  ].map(([part, value]) => [part, points(value, unit)]);
  const [largest, size] = d3.greatest(parts.slice(0, -1), ([, value]) => Math.abs(value));
  return partsChart({
    name: `${name}-since-${changes.from_vintage}`,
    origin: edition.origin,
    title: `${label}: from ${amount(split.before, unit)} to ${amount(split.after, unit)}`,
    subtitle:
      `From ${short(changes.from_period)} in vintage ${changes.from_vintage} to ${short(changes.period)} in ` +
      `vintage ${changes.to_vintage}, in percentage points. Largest part: ${largest} (${signed(size)}).`,
    parts,
    notes: [
      `“Already expected” is the move to ${long(changes.period)} that the earlier vintage foresaw.`,
      "Both ends are each vintage's own estimate, which for a frozen month may differ from the published value.",
    ],
  });
}

function newData(bySeries) {
  const bySize = d3.sort(Object.entries(bySeries), ([, value]) => -Math.abs(value));
  const rest = bySize.splice(MOST_SERIES);
  if (rest.length) bySize.push([count(rest.length, "other"), d3.sum(rest, ([, value]) => value)]);
  return bySize.map(([series, value]) => [`New data: ${series}`, value]);
}
