// Each component's or group's part in growth.

import { partsChart } from "../charts/parts.js";
import { GREYS, INK, PALETTE, fitted } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { signed } from "../core/format.js";
import { isQuarter, long, position } from "../core/periods.js";
import { CONTRIBUTION, partTitle } from "../reading/columns.js";

const YEARS = 2;
const TREND = `${CONTRIBUTION}trend`;
/** The parts that are no series, each with a grey of its own. Only older methods catch up. */
const OWN_PARTS = ["regime", "trend", "catch_up"];
const IN_SENTENCE = { regime: "the phase of the cycle", catch_up: "the catch-up on frozen months" };
const AWAITED = "#b9a88f";
/** In pixels of a chart's type: about 55 letters. */
const LONGEST_NAME = 340;
/** In percentage points: less would be shown as 0.00. */
const NEGLIGIBLE = 0.005;

export const hasContributions = (report) => parts(report).length > 0;

/** Which bars of `newestContributions` did most for growth and against it. */
export function contributionsSentence(report) {
  const month = long(report.last.period);
  const [up, down] = leaders(newestParts(report), report.last).map(
    (one) => one && fitted(one.inSentence ?? one.label, LONGEST_NAME),
  );
  if (up && down) return `In ${month}, ${up} added most to growth and ${down} took most from it.`;
  if (up) return `In ${month}, ${up} added most to growth.`;
  if (down) return `In ${month}, ${down} took most from growth.`;
  return `In ${month}, no series moved growth by much.`;
}

/** The bars that `contributionsSentence` passes over. */
export function asideSentence(report) {
  const size = (key) => {
    const part = newestParts(report).find((one) => one.key === key);
    return part && signed(sizeIn(report.last, part));
  };
  const [trend, awaited] = [TREND, "awaited"].map(size);
  if (trend && awaited)
    return `That leaves aside long-run growth, at ${trend} points, and the series with no value for the month, at ${awaited}.`;
  if (trend) return `That leaves aside long-run growth, at ${trend} points.`;
  return awaited && `That leaves aside the series with no value for the month, at ${awaited} points.`;
}

export function contributionsChart(report) {
  const shown = shownParts(report);
  const values = (row) => Object.fromEntries(shown.map((one) => [one.key, sizeIn(row, one)]));
  return timeline({
    name: "contributions",
    origin: report.origin,
    title: "Contributions to monthly growth",
    subtitle: "Percentage points. The bars add up to growth.",
    rows: report.recent(report.rows, YEARS).map((row) => ({ ...row, ...values(row) })),
    unit: "percentage points",
    series: [
      ...shown.map((one) => ({ ...one, mark: "bar" })),
      { key: "growth", label: "Growth", colour: INK, mark: "dots" },
    ],
  });
}

export function newestContributions(report, options = {}) {
  const { last } = report;
  const shown = newestParts(report);
  const named = shown.map((one) => [one.label, sizeIn(last, one), one.colour]);
  const awaited = shown.find((one) => one.key === "awaited");
  return partsChart({
    name: "newest-contributions",
    origin: report.origin,
    title: `Contributions to growth in ${long(last.period)}`,
    subtitle: last.status === "provisional" ? "Percentage points, provisional" : "Percentage points",
    parts: [...d3.sort(named, ([, value]) => -value), ["Monthly growth", last.growth ?? 0]],
    notes: [awaited && `No value for this month: ${awaited.titles.join(", ")}.`],
    ...options,
  });
}

/** A part is the sum of some `columns` of a row. */
const sizeIn = (row, { columns }) => d3.sum(columns, (name) => row[name]);

/** The vintage's own parts, since the index may have been redefined since, in today's groups. */
function parts(report) {
  const { index, last, rows } = report;
  const isUsed = (name) =>
    name !== "catch_up" || report.recent(rows, YEARS).some((row) => row[CONTRIBUTION + name]);
  const names = Object.keys(last)
    .filter((key) => key.startsWith(CONTRIBUTION))
    .map((key) => key.slice(CONTRIBUTION.length))
    .filter(isUsed);
  const groups = new Map(index.definition.component.map(({ series, group }) => [series, group]));
  const keyOf = (name) => (groups.get(name) ? `group.${groups.get(name)}` : CONTRIBUTION + name);
  return d3.groups(names, keyOf).map(([key, members]) => {
    const [name] = members;
    const own = index.series.includes(name) ? -1 : OWN_PARTS.indexOf(name);
    return {
      key,
      label: groups.get(name) ?? partTitle(index, name),
      inSentence: own >= 0 ? IN_SENTENCE[name] : null,
      columns: members.map((member) => CONTRIBUTION + member),
      isSeries: own < 0,
      isAwaited: own < 0 && members.every((member) => isAwaited(report, member)),
      colour: GREYS[own],
    };
  });
}

/** Its part in the newest month is then only what its earlier values left over. */
function isAwaited({ vintage: { data_through: through = {} }, last }, series) {
  const period = through[series] ?? through[`${series} (quarterly)`];
  return period != null && position(period) + isQuarter(period) < position(last.period);
}

/** The parts that added most and took most, if any did. */
function leaders(all, row) {
  const named = all.filter(({ key }) => !["others", "awaited", TREND].includes(key));
  const sorted = d3.sort(named, (one) => sizeIn(row, one));
  const [low, high] = [sorted[0], sorted.at(-1)];
  return [
    high && sizeIn(row, high) >= NEGLIGIBLE ? high : null,
    low && sizeIn(row, low) <= -NEGLIGIBLE ? low : null,
  ];
}

/** With more series than colours the smallest are one, but never the newest month's leaders. */
function shownParts(report) {
  const [recent, all] = [report.recent(report.rows, YEARS), parts(report)];
  const series = all.filter((one) => one.isSeries);
  const reported = series.filter((one) => !one.isAwaited);
  const kept = leaders(reported, report.last);
  const size = (one) =>
    kept.includes(one) ? Infinity : d3.sum(recent, (row) => Math.abs(sizeIn(row, one)));
  const bySize = series.toSorted((a, b) => d3.descending(size(a), size(b)));
  const rest = bySize.length > PALETTE.length ? bySize.slice(PALETTE.length - 1) : [];
  const shown = series.filter((one) => !rest.includes(one));
  if (rest.length) shown.push(together("others", `${rest.length} others`, rest));
  return [
    ...shown.map((one, at) => ({ ...one, colour: PALETTE[at] })),
    ...all.filter((one) => !one.isSeries),
  ];
}

/** As `shownParts`, with the series that have no value in the newest month as one. */
function newestParts(report) {
  const shown = shownParts(report);
  const awaited = shown.filter((one) => one.isAwaited);
  if (!awaited.length) return shown;
  const one = together("awaited", "Series with no value", awaited);
  return [
    ...shown.filter((other) => !other.isAwaited),
    { ...one, colour: AWAITED },
  ];
}

const together = (key, label, members) => ({
  key,
  label,
  columns: members.flatMap((one) => one.columns),
  titles: members.map((one) => one.label),
});
