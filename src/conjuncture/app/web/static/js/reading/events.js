// The strikes, breaks and replaced components of a vintage, with their reasons.

import { h } from "../core/dom.js";
import { listed } from "../core/format.js";
import { long, short } from "../core/periods.js";
import { note, section, table } from "../core/widgets.js";
import { seriesTitle } from "./columns.js";

const KINDS = new Map([
  ["distortion", "Distortion"],
  ["break", "Break"],
  ["ignore", "Value ignored"],
  ["replacement", "Change of components"],
]);

const LATE = "Declared afterwards: the month had frozen, so its figures do not allow for the event.";

/** Each row gains the `events` of its month, if it has any. */
export function withEvents(rows, events = []) {
  const pairs = events.flatMap((event) => event.months.map((month) => [month, event]));
  const byMonth = d3.group(pairs, ([month]) => month);
  return rows.map((row) =>
    byMonth.has(row.period) ? { ...row, events: byMonth.get(row.period).map(([, one]) => one) } : row,
  );
}

/** For the headline, whose figure an event may explain: those of the newest month, and a return. */
export function newestEvents({ rows }) {
  const [before, last] = [rows.at(-2), rows.at(-1)];
  const now = last.events ?? [];
  const ended = (before?.events ?? []).filter(
    (event) => event.kind === "distortion" && !now.includes(event),
  );
  const stop = (text) => (/[.?!]$/.test(text.trim()) ? text : `${text}.`);
  return [
    ...now.map(({ kind, reason }) => `${KINDS.get(kind)} in ${long(last.period)}: ${stop(reason)}`),
    ...ended.map(({ reason }) => `It follows a distortion in ${long(before.period)}: ${stop(reason)}`),
  ].join(" ");
}

/** Those in the years that the charts show, newest first. */
export function eventsSection(report, most = Infinity) {
  const all = [...new Set(report.recent().flatMap((row) => row.events ?? []))].reverse();
  if (!all.length) return null;
  const shown = all.slice(0, most);
  const words = (...parts) => h("span", { class: "wrap" }, parts);
  const line = ({ kind, period, series, reason, declared_afterwards: late }) => [
    period.split("/").map(short).join(" to "),
    words(KINDS.get(kind), late.length > 0 && ", declared afterwards"),
    words(series ? listed(series.map((name) => seriesTitle(report.index, name))) : "All"),
    words(reason),
  ];
  return section(
    "Events",
    table("Events", ["When", "What", "Series", "Reason"], shown.map(line), Infinity),
    shown.some((event) => event.declared_afterwards.length > 0) && note(LATE),
    all.length > most && note(`The overview lists ${all.length - most} more.`),
  );
}
