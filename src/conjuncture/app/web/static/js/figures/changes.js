// What moved a reading from one vintage to another. `changes` is the answer of that route.

import { partsChart } from "../charts/parts.js";
import { BLUE, GREYS } from "../charts/style.js";
import { h } from "../core/dom.js";
import { amount, fixed, points, signed } from "../core/format.js";
import { long, short } from "../core/periods.js";
import { empty, note, table } from "../core/widgets.js";
import { seriesTitle } from "../reading/columns.js";

const MOST_SERIES = 10;

/** Whole percents would hide the move of a probability. */
const precise = (value, unit) =>
  amount(points(value, unit), unit === "probability" ? "percent" : unit);

/** From the earlier vintage's newest month to this one's, in the values that the overview has. */
export function steps({ name, label, unit }, changes) {
  const found = changes.steps[name];
  if (!found) return null;
  const { from_vintage: earlier, from_period, period } = changes;
  const [then, now] = [short(from_period), short(period)];
  const level = (words, value) => [h("b", {}, words), h("b", {}, precise(value, unit))];
  const step = (words, value) => [words, signed(points(value, unit))];
  return h(
    "div",
    { class: "steps" },
    h("p", { class: "quote" }, moveSentence(label, found, unit, changes)),
    table(
      "From month to month",
      ["As published", label],
      [
        level(`${then} in vintage ${earlier}`, found.before),
        step(`Revision of ${then}`, found.revision),
        level(`${then} now`, found.revised),
        step(`Change to ${now}`, found.change),
        level(`${now} now`, found.after),
      ],
    ),
  );
}

function moveSentence(label, { revised, after, change }, unit, { from_period, period }) {
  const [from, to] = [precise(revised, unit), precise(after, unit)];
  const [then, now] = [long(from_period), long(period)];
  if (from === to) return `${label} was ${to} in both ${then} and ${now}.`;
  return change > 0
    ? `${label} rose from ${from} in ${then} to ${to} in ${now}.`
    : `${label} fell from ${from} in ${then} to ${to} in ${now}.`;
}

/** From what the earlier vintage said or expected of the period to what this one says. */
export function changesChart(report, { name, label, unit }, changes) {
  const split = changes.columns[name];
  if (!split) return empty(`${label}: the two vintages do not both have a value.`);
  const [grey] = GREYS;
  const start = split.before + split.expected;
  const parts = [
    ...newData(report.index, changes.groups[name] ?? split.new_data),
    ["Revised data", split.revisions, grey],
    ["Updated parameters", split.parameters, grey],
    ["All the news", split.after - start],
  ];
  const [from, to, period] = [precise(start, unit), precise(split.after, unit), short(changes.period)];
  return partsChart({
    name: `${name}-since-${changes.from_vintage}`,
    origin: report.originOf({ name }),
    title:
      changes.from_period === changes.period
        ? `${label}, ${period}: revised from ${from} to ${to}`
        : `${label}, ${period}: ${to}, where ${from} was expected`,
    subtitle: `Percentage points, from vintage ${changes.from_vintage} to ${changes.to_vintage}`,
    parts: parts.map(([part, value, colour]) => [part, points(value, unit), colour]),
    notes: ["Each end is that vintage's own estimate, which a frozen value need not equal."],
  });
}

function newData(index, bySeries) {
  const moved = Object.entries(bySeries).filter(([, value]) => value !== 0);
  const bySize = d3.sort(moved, ([, value]) => -Math.abs(value));
  const rest = bySize.length > MOST_SERIES + 1 ? bySize.splice(MOST_SERIES) : [];
  return [
    ...bySize.map(([series, value]) => [`New data: ${seriesTitle(index, series)}`, value, BLUE]),
    ...(rest.length ? [[`New data: ${rest.length} others`, d3.sum(rest, ([, v]) => v), BLUE]] : []),
  ];
}

const givesExpectations = ({ vintage, index }) => vintage.details.regimes && index.method >= 3;

/** Each new value beside what was expected of it. The service sends those only to a key's holder. */
export function newsTable(report, { name, unit }, changes, hasKey) {
  const effects = changes.columns[name]?.new_data ?? {};
  const news = changes.news.filter((one) => one.measure || effects[one.series]);
  const hasValues = news.some((one) => one.measure);
  if (!news.length) return null;
  const value = (number, measure) =>
    number == null ? "–" : measure === "percent" ? amount(number, measure) : fixed(number, 2);
  const line = ({ series, first_period: first, last_period: last, measure, actual, expected }) => [
    h("span", { class: "wrap" }, seriesTitle(report.index, series)),
    h("span", { class: "wrap" }, first === last ? short(last) : `${short(first)} to ${short(last)}`),
    ...(hasValues ? [value(actual, measure), value(expected, measure)] : []),
    signed(points(effects[series] ?? 0, unit)),
  ];
  const head = ["Series", "Period", ...(hasValues ? ["Actual", "Expected"] : []), "Effect, points"];
  const bySize = d3.sort(news, (one) => -Math.abs(effects[one.series] ?? 0));
  return h(
    "div",
    { class: "steps" },
    table(`The news for ${short(changes.period)}`, head, bySize.map(line), 2),
    hasValues && note("Actual and expected are changes, deflated and seasonally adjusted, or a rate's own value."),
    !hasKey && givesExpectations(report) && note("The series' actual and expected values need a key."),
  );
}
