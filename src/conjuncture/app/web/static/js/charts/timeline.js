// A chart of values over time.

import { amount, listed } from "../core/format.js";
import { link, state } from "../core/link.js";
import { isQuarter, position, short } from "../core/periods.js";
import { empty } from "../core/widgets.js";
import * as axes from "./axes.js";
import { withCursor } from "./cursor.js";
import { figure } from "./figure.js";
import * as labels from "./labels.js";
import * as marks from "./marks.js";
import { bandOffScale, domain, offScale } from "./scale.js";
import { add, canvas, textWidth } from "./style.js";

const NARROW = 520;
let clips = 0;

/**
 * Beside what `figure` takes, `chart` has:
 * - `rows`: objects with a `period`, perhaps a `status` and `events`, and a value under each series' key
 * - `series`: `{key, label, colour}`, each a line unless its `mark` is "area", "bar" or "dots".
 *   A line may be `dashed`, and one that `isBackdrop` has no label at its end
 * - `unit`, as a column has it; and optionally `band`, `shading`, `rules` and `height`
 */
export function timeline(chart) {
  const { rows, series, band } = chart;
  if (!rows.some((row) => series.some((one) => row[one.key] != null))) {
    return empty(`${chart.title}: there are no values in these years.`);
  }
  const whole = state().scale === "full";
  const { range, cut } = domain(chart, false);
  const beyond = cut ? offScale(chart, range) : [];
  const cutBand = cut && bandOffScale(chart, range);
  const view = whole ? { ...domain(chart, true), beyond: [] } : { range, beyond, cutBand };
  const keys = [...series.map((one) => one.key), ...(band ? [band.lower, band.upper] : [])];
  const head = ["period", ...(rows.some((row) => row.status) ? ["status"] : []), ...keys];
  return figure({
    ...chart,
    notes: [...notes(chart, view), ...(chart.notes ?? [])],
    option: (beyond.length > 0 || cutBand) && scaleSwitch(chart.name, whole),
    table: [head, ...rows.map((row) => head.map((key) => row[key]))],
    draw: (width, height = chart.height) =>
      withCursor(draw({ ...chart, height }, view, width), chart),
  });
}

function draw(chart, { range, beyond }, width) {
  const { rows, series, band, unit } = chart;
  const bars = series.filter((one) => one.mark === "bar");
  const keyed = series.length > 1 && (bars.length > 0 || width < NARROW || !labels.fitAtTheEnd(series));
  const key = keyed ? labels.layOutKey(series, width) : null;
  const named = series.length > 1 && !keyed;
  const ticks = axes.valueTicks(range, unit);
  const plot = frame(chart, range, width, {
    top: 12 + (key?.height ?? 0),
    left: 8 + d3.max(ticks, ([, label]) => textWidth(label)),
    right: named ? labels.endLabelsWidth(series) : 14,
  });
  axes.drawRecessions(plot, axes.shadedSpans(chart));
  axes.drawValueAxis(plot, ticks);
  axes.drawTimeAxis(plot);
  axes.drawRules(plot, chart.rules ?? []);
  plot.layer.raise();
  if (band) marks.drawBand(plot, rows, band, band.colour ?? series[0].colour);
  marks.drawBars(plot, rows, bars);
  for (const one of series) if (one.mark !== "bar") marks.drawLine(plot, rows, one);
  marks.drawEvents(plot, rows);
  labels.drawOffScale(plot, beyond, unit);
  if (key) labels.drawKey(plot, key);
  if (named) labels.drawEndLabels(plot, rows, series);
  return plot;
}

/** The drawing, its scales, the months to a period, and a layer that is cut at the scale's ends. */
function frame(chart, range, width, { top, left, right }) {
  const height = Math.min(chart.height ?? 230, 0.62 * width);
  const step = isQuarter(chart.rows[0].period) ? 3 : 1;
  const [first, last] = d3.extent(chart.rows, (row) => position(row.period));
  const x = d3.scaleLinear([first - step / 2, last + step / 2], [left, width - right]);
  const svg = canvas(width, top + height + axes.timeAxisHeight(x, step), summary(chart));
  const id = `clip-${++clips}`;
  add(add(svg, "clipPath", { id }), "rect", { y: top - 1, width, height: height + 2 });
  return {
    svg,
    step,
    x,
    y: d3.scaleLinear(range, [top + height, top]),
    layer: add(svg, "g", { "clip-path": `url(#${id})` }),
  };
}

function summary({ title, rows, series, unit }) {
  const described = series.flatMap(({ key, label }) => {
    const known = rows.filter((row) => row[key] != null);
    if (!known.length) return [];
    const at = (row) => `${amount(row[key], unit)} in ${short(row.period)}`;
    const [low, high] = [d3.least, d3.greatest].map((pick) => pick(known, (row) => row[key]));
    return [`${label}: last ${at(known.at(-1))}, lowest ${at(low)}, highest ${at(high)}.`];
  });
  return [`${title}, ${short(rows[0].period)} to ${short(rows.at(-1).period)}.`, ...described].join(
    " ",
  );
}

function notes(chart, { beyond, cutBand }) {
  const onlyLines = chart.series.every((one) => one.mark !== "bar");
  return [
    axes.shadedSpans(chart).length > 0 && chart.shading.note,
    chart.band && `Tint: ${chart.band.label.toLowerCase()}.`,
    chart.rows.some(marks.isProvisional) && `${onlyLines ? "Hollow" : "Pale"}: provisional.`,
    chart.rows.some((row) => row.events) && "Diamond: an event.",
    beyond.length > 0 && offScaleNote(beyond, chart.unit),
    cutBand && cutBandNote(cutBand.map((end) => amount(end, chart.unit))),
  ];
}

const cutBandNote = ([low, high]) =>
  `The band is cut by the scale: in full it runs from ${low} to ${high}.`;

function offScaleNote(beyond, unit) {
  const named = new Map(labels.farthest(beyond).map(({ period, value }) => [period, value]));
  const words = d3
    .sort(named, ([period]) => period)
    .map(([period, value]) => `${short(period)} (${amount(value, unit)})`);
  const rest = new Set(beyond.map((point) => point.period)).size - named.size;
  return `Off the scale: ${listed(rest ? [...words, `${rest} more`] : words)}.`;
}

const scaleSwitch = (name, whole) =>
  link(
    { scale: whole ? null : "full" },
    { id: `scale-${name}` },
    whole ? "Cut the scale" : "Full scale",
  );
