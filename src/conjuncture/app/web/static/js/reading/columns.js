// What to show of an index, worked out from its column metadata and not from its kind.

import { count, spelt } from "../core/format.js";

export const CONTRIBUTION = "contribution.";

const LABELS = new Map([
  ["growth", "Monthly growth"],
  ["level", "Index level"],
  ["quarter_growth", "Implied quarterly growth"],
  ["leading", "Leading index"],
  ["long_leading", "Long leading index"],
]);

const PARTS = new Map([
  ["regime", "Phase of the cycle"],
  ["trend", "Long-run growth"],
  ["catch_up", "Catch-up on frozen months"],
]);

/** The pages give the depth in words, from the published level and the peak that they shade. */
const NOT_CHARTED = "recession_depth";

/**
 * The published columns that can stand alone, with this month's probability first and the rest in
 * the model's order. Each gains a `label`, and a `band` if it has columns for a lower and an upper end.
 */
export function measures(index) {
  const published = index.columns.filter((column) => column.kind === "published");
  const named = new Map(published.map((column) => [column.name, column]));
  const isBandEnd = ({ name }) => named.has(name.match(/^(.+)_(lower|upper)$/)?.[1]);
  return published
    .filter((column) => !isBandEnd(column) && column.unit !== "quarters")
    .filter((column) => column.name !== NOT_CHARTED)
    .map((column) => ({
      ...column,
      label: labelOf(column),
      band: band(named.get(`${column.name}_lower`), named.get(`${column.name}_upper`)),
    }))
    .sort((a, b) => comesFirst(b) - comesFirst(a));
}

/** What readers call a series: the title that the definition gives it, or else its name. */
export function seriesTitle({ definition: { titles = {} } }, name) {
  const plain = name.replace(/ \(quarterly\)$/, "");
  const titled = [name, plain].find((one) => Object.hasOwn(titles, one));
  return titled ? titles[titled] : plain;
}

/** The same for any part of growth. */
export const partTitle = (index, name) =>
  (!index.series.includes(name) && PARTS.get(name)) || seriesTitle(index, name);

export const isProbability = (column) => column.unit === "probability";

export const isForecast = (column) => column.horizon != null;

/** One of the outlook's twelve months. They show as a path, and not as a chart each. */
export const isMonthAhead = ({ name, horizon }) => name === `recession_in_${horizon}`;

export const isOutlook = ({ name }) => /^recession_(in|within)_/.test(name);

const comesFirst = (column) => isProbability(column) && !isForecast(column);

export const has = (index, name) => index.columns.some((column) => column.name === name);

function labelOf({ name, horizon }) {
  if (name === `forecast_${horizon}`) return `Forecast ${count(horizon, "quarter")} ahead`;
  if (name === `recession_in_${horizon}`) return `Recession ${count(horizon, "month")} ahead`;
  if (name === `recession_within_${horizon}`) return `Recession within ${horizon} months`;
  return LABELS.get(name) ?? spelt(name);
}

function band(lower, upper) {
  if (!lower || !upper) return null;
  const coverage = lower.description.match(/\d+%/)?.[0];
  return { lower: lower.name, upper: upper.name, label: coverage ? `${coverage} band` : "Band" };
}
