// Each component's part in growth.

import { partsChart } from "../charts/parts.js";
import { GREYS, INK, PALETTE, fitted } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { count, spelt } from "../core/format.js";
import { long } from "../core/periods.js";
import { CONTRIBUTION, seriesTitle } from "../reading/columns.js";

const YEARS = 2;
const CATCH_UP = `${CONTRIBUTION}catch_up`;
/** In pixels of a chart's type: about 35 letters. */
const LONGEST_NAME = 220;
/** In percentage points: less would be shown as 0.00. */
const NEGLIGIBLE = 0.005;

export const hasContributions = (report) => parts(report).length > 0;

/** Which series did most for growth in the newest month, and which most against it. */
export function contributionsSentence(report) {
  const { last } = report;
  // Until the anchor reports the quarter, its part is only what earlier quarters left over.
  const { anchor, quarters } = report.vintage.details;
  const unreported = quarters?.length > 0 && CONTRIBUTION + anchor;
  const series = d3.sort(
    parts(report).filter((one) => one.isSeries && one.key !== unreported),
    (one) => last[one.key] ?? 0,
  );
  const named = ({ label }) => fitted(label, LONGEST_NAME);
  const up =
    last[series.at(-1)?.key] >= NEGLIGIBLE && `${named(series.at(-1))} added most to growth`;
  const down =
    last[series[0]?.key] <= -NEGLIGIBLE &&
    `${named(series[0])} took most from ${up ? "it" : "growth"}`;
  const moves = [up, down].filter(Boolean).join(" and ") || "no series moved growth by much";
  return `In ${long(last.period)}, ${moves}.`;
}

export function contributionsChart(report) {
  const { rows, series } = stacked(report);
  return timeline({
    name: "contributions",
    origin: report.origin,
    title: "Contributions to monthly growth",
    subtitle: "Percentage points. The bars add up to growth.",
    rows,
    unit: "percentage points",
    series: [...series, { key: "growth", label: "Growth", colour: INK, mark: "dots" }],
  });
}

export function newestContributions(report) {
  const { rows, series } = stacked(report);
  const last = rows.at(-1);
  const named = series.map((one) => [one.label, last[one.key] ?? 0, one.colour]);
  return partsChart({
    name: "newest-contributions",
    origin: report.origin,
    title: `Contributions to growth in ${long(last.period)}`,
    subtitle: `Percentage points${last.status === "provisional" ? ", provisional" : ""}`,
    parts: [...d3.sort(named, ([, value]) => -value), ["Monthly growth", last.growth ?? 0]],
  });
}

/**
 * The vintage's own parts, since the index may have been redefined since. One that is no series,
 * such as the trend, is named by the end of its description. Only older methods have a catch-up.
 */
function parts(report) {
  const { index, last, rows } = report;
  const isUsed = (key) => key !== CATCH_UP || report.recent(rows, YEARS).some((row) => row[key]);
  const keys = Object.keys(last).filter((key) => key.startsWith(CONTRIBUTION) && isUsed(key));
  return keys.map((key) => {
    const source = key.slice(CONTRIBUTION.length);
    const column = index.columns.find(({ name }) => name === key);
    const isSeries = !column || index.series.includes(source);
    const label = isSeries
      ? seriesTitle(index, source)
      : spelt(column.description.replace(/^.* due to (the )?/, ""));
    return { key, label, isSeries };
  });
}

/** The recent rows and the parts as bars. With more series than colours, the smallest are one. */
function stacked(report) {
  const [recent, all] = [report.recent(report.rows, YEARS), parts(report)];
  const size = (one) => d3.sum(recent, (row) => Math.abs(row[one.key]));
  const bySize = d3.sort(
    all.filter((one) => one.isSeries),
    (one) => -size(one),
  );
  const rest = bySize.length > PALETTE.length ? bySize.slice(PALETTE.length - 1) : [];
  const shown = all.filter((one) => !rest.includes(one));
  if (rest.length)
    shown.push({ key: "others", label: count(rest.length, "other"), isSeries: true });
  const [colours, greys] = [PALETTE, GREYS].map((range) => d3.scaleOrdinal(range));
  return {
    rows: recent.map((row) => ({ ...row, others: d3.sum(rest, (one) => row[one.key]) })),
    series: shown.map((one) => ({
      ...one,
      mark: "bar",
      colour: (one.isSeries ? colours : greys)(one.key),
    })),
  };
}
