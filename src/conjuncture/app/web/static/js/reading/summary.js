// The words and tables that the overview, the bulletin and a draft have in common.

import { h } from "../core/dom.js";
import { amount, listed } from "../core/format.js";
import { isQuarter, long, moment, short } from "../core/periods.js";
import { note, table, tag } from "../core/widgets.js";
import { seriesTitle } from "./columns.js";
import { newestEvents } from "./events.js";

const MOST_COLUMNS = 3;
const RATES = [
  { name: "growth_3m_on_3m", label: "Three months on three", unit: "percent" },
  { name: "growth_on_year", label: "On the year", unit: "percent" },
];
const SCHEDULES = { "on-arrival": "When new data arrive", manual: "When an analyst starts it" };

/** When readers may expect news: a label, and what stands beside it. */
export function comingNext({ retired, trial, next_date, next_run, schedule, definition }) {
  if (retired || trial) return ["Next run", "None"];
  if (next_date) return ["Next publication", moment(next_date)];
  if (definition.calendar?.length && !definition.interim)
    return ["Next publication", "Not announced"];
  return ["Next run", next_run ? moment(next_run) : (SCHEDULES[schedule] ?? "Not scheduled")];
}

function provisionalMonths({ rows }) {
  const months = rows.filter((row) => row.status === "provisional").map((row) => long(row.period));
  return months.length > 2 ? `${months[0]} to ${months.at(-1)}` : listed(months);
}

/** How firm the headline is: a forecast's band, or which months may still change and why. */
export function standing(report) {
  if (report.isQuarterly) return [forecastBand(report), adjustedForecast(report)].filter(Boolean).join(" ");
  return [newestEvents(report), depth(report), impliedQuarter(report), provisionality(report)]
    .filter(Boolean)
    .join(" ");
}

function depth({ recession, rows, last }) {
  const peak = recession && rows.find((row) => row.period === recession.peak);
  const fall = peak && 100 * (1 - last.level / peak.level);
  if (!(fall >= 0.005)) return null;
  return `Activity is ${amount(fall, "percent")} below its peak of ${long(peak.period)}.`;
}

/** The anchor's growth in the quarter under way and the one before, until it reports them. */
function impliedQuarter({ index, vintage: { details } }) {
  const [quarter, before] = (details.quarters ?? []).toReversed();
  if (!quarter) return null;
  const [growth, lower, upper] = [quarter.growth, quarter.lower, quarter.upper].map((value) =>
    amount(value, "percent"),
  );
  const [anchor, period] = [seriesTitle(index, details.anchor), long(quarter.period)];
  return [
    `The index implies growth of ${growth} for ${anchor} in ${period}, with a 90% band from ${lower} to ${upper}.`,
    before && `For ${long(before.period)} it implies ${amount(before.growth, "percent")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The chance of any recession ahead, from a vintage's details or the outlook's route. */
export function withinSentence({ recession_within: within }) {
  if (!within?.[12]) return null;
  const [half, year] = [6, 12].map((months) => amount(within[months], "probability"));
  return `The probability of any recession is ${half} within 6 months, and ${year} within 12.`;
}

function forecastBand({ ahead: [{ lower, upper }], measures: [{ band, unit }] }) {
  return `The ${band.label} runs from ${amount(lower, unit)} to ${amount(upper, unit)}.`;
}

function adjustedForecast({ vintage: { details } }) {
  if (details.seasonally_adjusted == null) return null;
  if (details.seasonally_adjusted) return "The forecast is seasonally adjusted.";
  const growth = amount(details.adjusted_forecasts[0], "percent");
  return `Seasonally adjusted, the forecast is ${growth} on the quarter before.`;
}

function provisionality(report) {
  const months = provisionalMonths(report);
  if (!months)
    return `Every month through ${long(report.last.period)} is frozen and will not be revised.`;
  const { component, leading = [], model } = report.index.definition;
  const running = (tables) => tables.flatMap(({ series, deflator }) => [series, deflator]);
  const awaited = running(model === "markov-switching" ? component : [...component, ...leading]);
  const late = Object.entries(report.vintage.data_through)
    .filter(([series]) => awaited.includes(series))
    .filter(([, period]) => !isQuarter(period) && period < report.last.period)
    .map(([series]) => seriesTitle(report.index, series));
  const waiting = late.length > 3 ? `${late.length} series` : listed(late);
  const reason = late.length ? ` Still to come: ${waiting}.` : "";
  const rest = `${reason}${anchorWait(report)} Earlier months are frozen.`;
  return `The reading for ${months} is provisional.${rest}`;
}

function anchorWait({ index, vintage: { awaited_anchor: anchor } }) {
  if (!anchor) return "";
  return ` A quarter's months freeze together, once ${seriesTitle(index, anchor)} is also in.`;
}

export function replayNote({ replayed, as_of, published_at }) {
  if (!replayed) return null;
  return (
    `This vintage was replayed: it was computed on ${long(published_at)} ` +
    `from the releases dated up to ${long(as_of)}.`
  );
}

export const modelNotes = (details) =>
  (details.notes ?? []).map((text) => note(h("b", {}, "Note. "), text));

/** The index's own description, which is where a caveat about its data stands. */
export const about = ({ index, vintage }) =>
  note([index.description, replayNote(vintage)].join(" ").trim());

export function lastMonths(measures, rows) {
  const rates = RATES.filter(({ name }) => rows.some((row) => name in row));
  const shown = measures
    .slice(0, MOST_COLUMNS)
    .flatMap((column) => (column.name === "growth" ? [column, ...rates] : [column]));
  const line = (row) => [
    [
      short(row.period),
      " ",
      row.status === "provisional" && tag("provisional"),
      row.erratum && tag("erratum"),
      row.events && tag("event"),
    ],
    ...shown.map((column) => amount(row[column.name], column.unit)),
  ];
  const head = ["Month", ...shown.map((column) => column.label)];
  return h("div", { class: "tagged" }, table("The last months", head, rows.map(line).reverse()));
}

/** The series, grouped by the last period that they had reported. */
export function dataUsed({ index, vintage: { data_through } }) {
  const groups = d3.groups(Object.keys(data_through), (series) => data_through[series]);
  const titles = (names) => names.map((name) => seriesTitle(index, name)).join(", ");
  const line = ([period, names]) => [short(period), h("span", { class: "wrap" }, titles(names))];
  const newestFirst = groups.sort(([a], [b]) => isQuarter(a) - isQuarter(b) || b.localeCompare(a));
  return table("Data used", ["Through", "Series"], newestFirst.map(line), Infinity);
}
