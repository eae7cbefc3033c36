// The previews of two definitions, side by side.

import { BLUE, ORANGE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { fixed, sentence, signed } from "../core/format.js";
import { go, link, state } from "../core/link.js";
import { short } from "../core/periods.js";
import { action, empty, field, heading, row, section, table, warning } from "../core/widgets.js";
import { whenAllDone } from "../desk/waiting.js";
import { spanPicker } from "../frame/controls.js";
import { Report } from "../reading/report.js";

const CHARTS = 2;
const NAMES = ["id", "title", "description", "trial"];

export function comparison({ indexes }) {
  const { left, right } = state();
  const draw = (...previews) => compared(indexes, previews, [left, right]);
  return [
    heading("Side by side", "What each would publish next. This publishes nothing."),
    comparisonForm(indexes),
    left && right && whenAllDone([left, right], "Computing…", draw),
  ];
}

/** Trials come first, so that they are the ones offered. */
export function comparisonForm(indexes) {
  const offered = d3.sort(indexes.filter((one) => !one.retired), (one) => !one.trial);
  if (offered.length < 2) return null;
  const menus = ["first", "second"].map((name, at) => {
    const chosen = state()[name] ?? offered[at].id;
    const option = ({ id }) => h("option", { value: id, selected: id === chosen }, id);
    return h("select", { id: `compare-${name}` }, offered.map(option));
  });
  async function start() {
    const [first, second] = menus.map((menu) => menu.value);
    if (first === second) throw new Error("Choose two different definitions.");
    const started = [first, second].map((id) => api.post(api.indexPath(id, "preview")));
    const [left, right] = (await Promise.all(started)).map((job) => job.id);
    go({ page: "side-by-side", first, second, left, right, years: "all" });
  }
  return row(field("First", menus[0]), field("Second", menus[1]), action("Compare", start));
}

function compared(indexes, previews, jobs) {
  const sides = previews.map((found, at) => ({
    found,
    job: jobs[at],
    index: indexes.find(({ id, version }) => id === found.index && version === found.definition),
  }));
  if (sides.some(({ index }) => !index))
    return warning("One of them has changed since this comparison. Compare them again.");
  const reports = sides.map(({ index, found: { vintage: number, as_of, details, observations } }) =>
    Object.assign(new Report(index, { number, as_of, details }, observations, null, []), {
      isPreview: true,
    }),
  );
  const shared = reports[0].measures.filter(({ name }) => reports[1].measure(name));
  return [
    summary(sides),
    row(spanPicker()),
    shared.length
      ? shared.slice(0, CHARTS).map((column) => overlay(reports, column))
      : empty("They have no figure in common to draw."),
    section("Settings that differ", settings(sides.map(({ index }) => index))),
  ];
}

const wrapped = (lines) => lines.map((words) => h("div", { class: "wrap" }, words));

function summary(sides) {
  const span = (rows) => `${short(rows[0].period)} to ${short(rows.at(-1).period)}`;
  const spell = ({ peak, trough }) => `${short(peak)} to ${trough ? short(trough) : "now"}`;
  const measured = (write) => (found) => found.tracking && write(found.tracking);
  const lines = [
    ["History", ({ observations }) => span(observations)],
    ["Recessions, peak to trough", ({ recessions }) => wrapped(recessions.map(spell))],
    ["Correlation with GDP", measured((t) => fixed(t.correlation.quarterly_averages, 2))],
    ["Size of its swings", measured(({ size }) => `${fixed(size, 2)} times GDP’s`)],
    ["Difference in trend", measured(({ trend }) => `${signed(trend)} points a year`)],
    ["Problems", ({ problems }) => wrapped(problems.map(sentence))],
    ["Warnings", ({ warnings }) => wrapped(warnings)],
  ]
    .map(([name, cell]) => [name, ...sides.map(({ found }) => cell(found))])
    .filter(([, ...cells]) => cells.some((cell) => cell?.length));
  const onward = ({ index, job }) =>
    link({ page: "preview", index: index.id, job }, {}, `The preview of ${index.id}`);
  const head = ["Index", ...sides.map(({ index }) => index.id)];
  return paired("Summary", head, [...lines, ["In full", ...sides.map(onward)]]);
}

function overlay(reports, { name, label, description, unit }) {
  const values = reports.map(({ rows }) => new Map(rows.map((one) => [one.period, one[name]])));
  const periods = d3.sort(d3.union(...values.map((some) => some.keys())));
  const rows = periods.map((period) => ({
    period,
    first: values[0].get(period),
    second: values[1].get(period),
  }));
  const [first, second] = reports.map(({ index }) => index.id);
  return timeline({
    name,
    origin: { file: `${first}-${second}`, credit: "Two previews, not published." },
    title: label,
    subtitle: description,
    rows: reports[0].recent(rows),
    unit,
    series: [
      { key: "first", label: first, colour: BLUE },
      { key: "second", label: second, colour: ORANGE },
    ],
  });
}

function settings(pair) {
  const stated = pair.map(({ definition, method }) => ({ ...definition, method }));
  const entries = (table) => Object.entries(table).map((entry) => entry.join(" = "));
  const written = (value) =>
    [value ?? []].flat().map((one) => (one instanceof Object ? entries(one).join(", ") : `${one}`));
  const lines = [...d3.union(...stated.map(Object.keys))]
    .filter((key) => !NAMES.includes(key))
    .map((key) => [key, ...stated.map((one) => written(one[key]))])
    .filter(([, first, second]) => String(first) !== String(second))
    .map(([key, ...cells]) => [key, ...cells.map((cell) => wrapped(cell.length ? cell : ["–"]))]);
  const head = ["Setting", ...pair.map(({ id }) => id)];
  return lines.length ? paired("Settings that differ", head, lines) : empty("None.");
}

const paired = (caption, head, lines) =>
  h("div", { class: "paired" }, table(caption, head, lines, Infinity));
