// The words and tables that the overview, the bulletin and a draft have in common.

import { h } from "../core/dom.js";
import { amount, listed } from "../core/format.js";
import { isQuarter, long, moment, short } from "../core/periods.js";
import { note, table, tag } from "../core/widgets.js";
import { seriesTitle } from "./columns.js";

const MOST_COLUMNS = 3;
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
  if (report.isQuarterly) return forecastBand(report);
  return [depth(report), impliedQuarter(report), provisionality(report)].filter(Boolean).join(" ");
}

function depth({ last: { recession_probability, recession_depth } }) {
  if (!(recession_probability > 0.5 && recession_depth >= 0.05)) return null;
  return `Activity is down about ${amount(recession_depth, "percent")} since the peak.`;
}

/** The anchor's growth in the quarter under way and the one before, until it reports them. */
function impliedQuarter({ index, vintage: { details } }) {
  const [quarter, before] = (details.quarters ?? []).toReversed();
  if (!quarter) return null;
  const earlier = before
    ? ` For ${long(before.period)} it implies ${amount(before.growth, "percent")}.`
    : "";
  const [growth, lower, upper] = [quarter.growth, quarter.lower, quarter.upper].map((value) =>
    amount(value, "percent"),
  );
  return (
    `It implies growth of ${growth} for ${seriesTitle(index, details.anchor)} ` +
    `in ${long(quarter.period)}, with a 90% band from ${lower} to ${upper}.${earlier}`
  );
}

function forecastBand({ ahead: [{ lower, upper }], measures: [{ band, unit }] }) {
  return `The ${band.label} runs from ${amount(lower, unit)} to ${amount(upper, unit)}.`;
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
  const shown = measures.slice(0, MOST_COLUMNS);
  const line = (row) => [
    [
      short(row.period),
      " ",
      row.status === "provisional" && tag("provisional"),
      row.erratum && tag("erratum"),
    ],
    ...shown.map((column) => amount(row[column.name], column.unit)),
  ];
  return table(
    "The last months",
    ["Month", ...shown.map((c) => c.label)],
    rows.map(line).reverse(),
  );
}

/** The series, grouped by the last period that they had reported. */
export function dataUsed({ index, vintage: { data_through } }) {
  const groups = d3.groups(Object.keys(data_through), (series) => data_through[series]);
  const titles = (names) => names.map((name) => seriesTitle(index, name)).join(", ");
  const line = ([period, names]) => [short(period), h("span", { class: "wrap" }, titles(names))];
  const newestFirst = groups.sort(([a], [b]) => isQuarter(a) - isQuarter(b) || b.localeCompare(a));
  return table("Data used", ["Through", "Series"], newestFirst.map(line), Infinity);
}
