// The updated parameters, vintage by vintage.

import { PALETTE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { spelt } from "../core/format.js";
import { state } from "../core/link.js";
import { empty, picker, row } from "../core/widgets.js";
import { seriesTitle } from "../reading/columns.js";

const REGIMES = ["Expansion", "Slow expansion", "Mild recession", "Deep recession"];

/** `steps` is the route's list of vintages, each with its parameters. */
export function parameterHistory(report, steps) {
  const byStep = steps.map((step) => new Map(groupsOf(withNamedWeights(step.parameters), [])));
  const variety = (name) => new Set(byStep.map((groups) => JSON.stringify(groups.get(name)))).size;
  // The outlook's coefficients have no names, and its page shows what they do.
  const isShown = (name) => variety(name) > 1 && !/^outlook\b/.test(name);
  const names = [...byStep.at(-1).keys()].filter(isShown).sort();
  if (!names.length) return empty("The parameters have not changed since the first vintage.");
  const interest = (name) =>
    variety(name) + (/(^|\.)(loadings|weights)$/.test(name) ? steps.length : 0);
  const chosen = names.find((name) => name === state().parameter) ?? d3.greatest(names, interest);
  const values = byStep.map((groups) => groups.get(chosen) ?? {});
  return [
    row(
      picker(
        "Parameters",
        "parameter",
        names.map((name) => [name, titleOf(report.index, name)]),
        chosen,
      ),
    ),
    chart(report, chosen, steps, values),
  ];
}

function chart(report, name, steps, values) {
  const labels = Object.keys(values.at(-1));
  const shown = labels.slice(0, PALETTE.length);
  const keyOf = (label) => `${name}.${label}`;
  const keyed = (group) => Object.fromEntries(shown.map((label) => [keyOf(label), group[label]]));
  const refits = d3.pairs(steps).filter(([before, step]) => before.estimation !== step.estimation);
  return timeline({
    name: "parameters",
    origin: report.origin,
    title: titleOf(report.index, name),
    subtitle: "As each vintage used them, by its date",
    rows: steps.map((step, at) => ({ period: step.as_of, ...keyed(values[at]) })),
    series: shown.map((label, at) => ({
      key: keyOf(label),
      label: labelOf(report.index, name, label),
      colour: PALETTE[at],
    })),
    rules: refits.map(([, step]) => step.as_of),
    notes: [
      refits.length > 0 && "Dotted lines: a new estimation came into force.",
      labels.length > shown.length && `The first ${shown.length} of ${labels.length} are shown.`,
    ],
    height: 280,
  });
}

/** A reduced-rank index stores its weights as a list, in the order of its `series`. */
function withNamedWeights(parameters) {
  const { series, weights } = parameters;
  if (!Array.isArray(weights) || !series) return parameters;
  return { ...parameters, weights: Object.fromEntries(d3.zip(series, weights)) };
}

function titleOf(index, name) {
  const [first, ...rest] = name.split(".");
  const inner = index.series.includes(rest.join(".")) ? [rest.join(".")] : rest;
  return [spelt(first || "other"), ...inner.map((key) => labelOf(index, first, key))].join(": ");
}

/** Of one `key` of the group `name`: a series, a place in a list, or a word. */
function labelOf(index, name, key) {
  if (index.series.includes(key)) return seriesTitle(index, key);
  const place = key.match(/^#(\d+)$/)?.[1];
  if (!place) return spelt(key);
  const hasFourRegimes = index.columns.some((column) => column.name === "recession_depth");
  if (hasFourRegimes && name.startsWith("transition")) return REGIMES[place - 1];
  if (hasFourRegimes && name === "depths") return REGIMES[Number(place) + 1];
  return /_terms\b/.test(name) ? `Lag ${place}` : `No. ${place}`;
}

/** `[path, {name: number}]` for each object or list that holds numbers. Lists count from 1. */
function* groupsOf(tree, path) {
  const entries = Object.entries(tree).map(([key, value]) => [
    Array.isArray(tree) ? `#${+key + 1}` : key,
    value,
  ]);
  const numbers = entries.filter(([, value]) => typeof value === "number");
  // Whole numbers are orders, counts and dates, which are not estimates.
  if (numbers.some(([, value]) => !Number.isInteger(value)))
    yield [path.join("."), Object.fromEntries(numbers)];
  for (const [key, value] of entries) {
    if (value && typeof value === "object") yield* groupsOf(value, [...path, key]);
  }
}
