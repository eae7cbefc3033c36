// What a vintage expects of the periods to come, and how earlier forecasts turned out.

import { BLUE, INK, ORANGE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { amount } from "../core/format.js";
import { long, quarterAfter, short } from "../core/periods.js";
import { table } from "../core/widgets.js";
import { isForecast } from "../reading/columns.js";
import { colourOf } from "./measure.js";

const YEARS_BEFORE = 2;

/** Forecasts beside their outcomes, or none for an index that makes no forecasts. */
export async function loadOutcomes(edition) {
  const makesForecasts = edition.index.columns.some((column) => column.outcome_of);
  return makesForecasts ? (await edition.get("outcomes")).outcomes : [];
}

/** Where the path ahead leads. */
export function aheadSentence(edition) {
  const { column, rows } = path(edition);
  const at = ({ forecast, period }) => `${amount(forecast, column.unit)} in ${long(period)}`;
  const ends = rows.length > 1 ? [rows[0], rows.at(-1)] : rows;
  return `${column.label} is expected to be ${ends.map(at).join(" and ")}.`;
}

/** The recent past and the path ahead. Only a quarterly forecast needs `outcomes`. */
export function aheadChart(edition, outcomes, options = {}) {
  const { column, band, rows } = path(edition);
  const past = edition.isQuarterly ? quarters(edition, outcomes) : months(edition, column);
  return timeline({
    name: "outlook",
    origin: edition.origin,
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

export function aheadTable(edition) {
  const { column, band, rows } = path(edition);
  const show = (value) => amount(value, column.unit);
  const line = ({ period, forecast, lower, upper }) => [
    short(period),
    show(forecast),
    ...(band ? [`${show(lower)} to ${show(upper)}`] : []),
  ];
  const head = [
    edition.isQuarterly ? "Quarter" : "Month",
    column.label,
    ...(band ? [band.label] : []),
  ];
  return table("Forecasts", head, rows.map(line));
}

export function outcomesChart(edition, column, outcomes) {
  const own = outcomes.filter((outcome) => outcome.column === column.name);
  const rows = edition.recent(own.map((outcome) => ({ ...outcome, period: outcome.origin })));
  const live = rows.find((row) => row.real_time);
  const hindsight = live && rows[0] !== live;
  return timeline({
    name: `${column.name}-outcomes`,
    origin: edition.origin,
    title: `${column.label} against the outcome`,
    subtitle: `${column.description}, by the month in which it was forecast`,
    rows,
    unit: column.unit,
    series: [
      { key: "outcome", label: "Outcome", colour: ORANGE },
      { key: "forecast", label: "Forecast", colour: BLUE },
    ],
    band: column.band && { ...column.band, lower: "lower", upper: "upper", colour: BLUE },
    shading: edition.shading,
    rules: hindsight ? [live.period] : [],
    notes: [
      hindsight &&
        `Forecasts before ${long(live.period)} (dotted line) were computed afterwards, ` +
          `with later data.`,
    ],
    height: 280,
  });
}

/** An outlook names the column that it continues. A plain `forecast` continues growth. */
function path(edition) {
  const [first] = edition.ahead;
  const named = edition.measures.find((column) => column.name in first);
  const column =
    named ?? (edition.isQuarterly ? quarterlyGrowth(edition) : edition.measure("growth"));
  const label = edition.measures.find(isForecast)?.band?.label ?? "Band";
  return {
    column,
    band: "lower" in first ? { lower: "lower", upper: "upper", label } : null,
    rows: edition.ahead.map((row) => ({ ...row, forecast: row[named?.name ?? "forecast"] })),
  };
}

function quarterlyGrowth({ index }) {
  const description = `Change in ${index.definition.target} on the quarter before`;
  return { label: "Quarterly growth", description, unit: "percent" };
}

function months(edition, { name }) {
  const rows = edition.recent(edition.rows, YEARS_BEFORE);
  return rows.map(({ period, status, [name]: actual }) => ({ period, status, actual }));
}

/** The input series need a key, but the outcomes of the nearest forecast are the same quarters. */
function quarters(edition, outcomes) {
  const offsets = new Map(edition.rows.map((row) => [row.period, row.quarter_offset]));
  const known = outcomes.filter(({ horizon, outcome }) => horizon === 1 && outcome != null);
  const growth = new Map(
    known.map(({ origin, outcome }) => [quarterAfter(origin, offsets.get(origin)), outcome]),
  );
  return [...growth].slice(-8 * YEARS_BEFORE).map(([period, actual]) => ({ period, actual }));
}
