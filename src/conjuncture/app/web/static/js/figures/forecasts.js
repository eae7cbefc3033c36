// What a vintage expects of the periods to come, and how earlier forecasts turned out.

import { BLUE, INK, ORANGE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { amount } from "../core/format.js";
import { long, short } from "../core/periods.js";
import { table } from "../core/widgets.js";
import { isForecast, seriesTitle } from "../reading/columns.js";
import { colourOf } from "./measure.js";

const YEARS_BEFORE = 2;

/** Forecasts beside their outcomes, or none for an index that makes no forecasts. */
export async function loadOutcomes(report) {
  const makesForecasts = report.index.columns.some((column) => column.outcome_of);
  return makesForecasts ? report.get("outcomes") : { outcomes: [], outcome_is: {} };
}

/** Where the path ahead leads. */
export function aheadSentence(report) {
  const { column, rows } = path(report);
  const at = ({ forecast, period }) => `${amount(forecast, column.unit)} in ${long(period)}`;
  const ends = rows.length > 1 ? [rows[0], rows.at(-1)] : rows;
  return `${column.label} is expected to be ${ends.map(at).join(" and ")}.`;
}

/** The recent past and the path ahead. Only a quarterly forecast needs `outcomes`. */
export function aheadChart(report, outcomes, options = {}) {
  const { column, band, rows } = path(report);
  const past = report.isQuarterly ? quarters(outcomes) : months(report, column);
  return timeline({
    name: "outlook",
    origin: report.outlookOrigin,
    title: `${column.label} to ${long(rows.at(-1).period)}`,
    subtitle: column.description,
    rows: [...past, ...rows],
    unit: column.unit,
    series: [
      past.length > 0 && { key: "actual", label: "Published", colour: INK, isBackdrop: true },
      { key: "forecast", label: "Forecast", colour: colourOf(column), dashed: true },
    ].filter(Boolean),
    band: band && { ...band, colour: colourOf(column) },
    height: 260,
    ...options,
  });
}

export function aheadTable(report) {
  const { column, band, rows } = path(report);
  const show = (value) => amount(value, column.unit);
  const line = ({ period, forecast, lower, upper }) => [
    short(period),
    show(forecast),
    ...(band ? [`${show(lower)} to ${show(upper)}`] : []),
  ];
  const head = [
    report.isQuarterly ? "Quarter" : "Month",
    column.label,
    ...(band ? [band.label] : []),
  ];
  return table("Forecasts", head, rows.map(line));
}

/** Each forecast as it was first issued. A month that a vintage passed over had none. */
export function outcomesChart(report, column, { outcomes, outcome_is: meanings }) {
  const own = outcomes.filter((one) => one.column === column.name);
  const issued = own.filter((one) => one.real_time || one.issued_in === 1);
  const rows = report.recent(issued.map((one) => ({ ...one, period: one.origin })));
  const live = rows.find((row) => row.real_time);
  const hindsight = live && rows[0] !== live;
  const newest = rows.at(-1);
  return timeline({
    name: `${column.name}-outcomes`,
    origin: report.originOf(column),
    title: `${column.label} against the outcome`,
    subtitle: `${column.description}, by the month in which it was forecast`,
    rows,
    unit: column.unit,
    series: [
      { key: "outcome", label: "Outcome", colour: ORANGE },
      { key: "forecast", label: "Forecast as first issued", colour: BLUE },
    ],
    band: column.band && { ...column.band, lower: "lower", upper: "upper", colour: BLUE },
    shading: report.shading,
    rules: hindsight ? [live.period] : [],
    notes: [
      newest &&
        `The forecast from ${long(newest.origin)} is for ` +
          `${newest.target.split("/").map(long).join(" to ")}.`,
      meanings[column.name],
      hindsight &&
        `Forecasts before ${long(live.period)} (dotted line) were computed afterwards, ` +
          `with later data.`,
    ],
    height: 280,
  });
}

/** An outlook names the column that it continues. A plain `forecast` continues growth. */
function path(report) {
  const [first] = report.ahead;
  const named = report.measures.find((column) => column.name in first);
  const column =
    named ?? (report.isQuarterly ? quarterlyGrowth(report) : report.measure("growth"));
  const label = report.measures.find(isForecast)?.band?.label ?? "Band";
  return {
    column,
    band: "lower" in first ? { lower: "lower", upper: "upper", label } : null,
    rows: report.ahead.map((row) => ({ ...row, forecast: row[named?.name ?? "forecast"] })),
  };
}

function quarterlyGrowth({ index }) {
  const description = `Change in ${seriesTitle(index, index.definition.target)} on the quarter before`;
  return { label: "Quarterly growth", description, unit: "percent" };
}

function months(report, { name }) {
  const rows = report.recent(report.rows, YEARS_BEFORE);
  return rows.map(({ period, status, [name]: actual }) => ({ period, status, actual }));
}

/** The input series need a key, but the forecasts' outcomes are the same quarters. */
function quarters({ outcomes }) {
  const known = outcomes.filter(({ outcome }) => outcome != null);
  const growth = new Map(known.map(({ target, outcome }) => [target, outcome]));
  const inOrder = d3.sort(growth, ([period]) => period);
  return inOrder.slice(-8 * YEARS_BEFORE).map(([period, actual]) => ({ period, actual }));
}
