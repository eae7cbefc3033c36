// The analyst's page for what the next publication would freeze, before it does.

import { BLUE, ORANGE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { h } from "../core/dom.js";
import { count, fixed, listed, sentence, signed } from "../core/format.js";
import { link, refresh, state } from "../core/link.js";
import { long, moment, position, short } from "../core/periods.js";
import * as widgets from "../core/widgets.js";
import { suggestedEvents } from "../desk/events.js";
import { differences, publication, redefinition, startPreview } from "../desk/publishing.js";
import { whenDone } from "../desk/waiting.js";
import { contributionsChart, hasContributions } from "../figures/contributions.js";
import { measureChart } from "../figures/measure.js";
import { spanPicker } from "../frame/controls.js";
import { partTitle } from "../reading/columns.js";
import { eventsSection } from "../reading/events.js";
import { headline } from "../reading/headline.js";
import { Report } from "../reading/report.js";
import { lastMonths } from "../reading/summary.js";

const { action, columns, empty, facts, heading, note, row, section, table, warning } = widgets;
const ACROSS = 3;
const MONTHS = 6;
let redrawnFor = null;

export function preview({ index }) {
  const { job, run, change } = state();
  const start = action(job ? "Preview again" : "Make a preview", () => startPreview(index.id), {
    id: "start-preview",
    class: !job && "primary",
  });
  return [
    change
      ? heading("Preview of a change", "What would be published next. The change is not stored.")
      : heading("Preview", "What the next publication would freeze. A preview publishes nothing."),
    row(!change && start, link({ page: "definition", years: null }, {}, "Edit the definition")),
    run
      ? whenDone(run, "Publishing…", (outcome) => published(index, outcome))
      : job && whenDone(job, "Computing…", (result) => shown(index, result)),
  ];
}

function published(index, { result, vintage, draft }) {
  // The frame around the page still calls it a trial.
  if (index.trial && redrawnFor !== state().run) {
    redrawnFor = state().run;
    refresh();
  }
  if (draft) return note(`Draft ${draft} waits. `, link({ page: "releases" }, {}, "See the draft"));
  const words = result === "published" ? "is published" : "stands";
  const onward = link({ page: null, vintage: null, years: null }, {}, "See the index");
  return h("p", { class: "quote" }, `Vintage ${vintage} ${words}. `, onward);
}

function shown(index, found) {
  if (found.index !== index.id) return empty("This link is not a preview of this index.");
  const { vintage: number, as_of, details, observations, rule, events } = found;
  const vintage = { number, as_of, details, events };
  const report = new Report(index, vintage, observations, rule && found, []);
  report.isPreview = true;
  const charts = report.measures.slice(0, ACROSS);
  return [
    section(
      headline(index, report.last, details),
      found.problems.map((text) => h("p", { class: "problem" }, sentence(text))),
      found.warnings.map((text) => warning(text)),
      found.change && differences(found.change),
      row(
        terms(found),
        found.change ? redefinition(index, found.change) : publication(index, found),
      ),
    ),
    row(spanPicker()),
    columns(charts.map((column) => measureChart(report, column, { height: 190 }))),
    columns(
      rule && section(rule === "growth" ? "Spells of falling growth" : "Recessions", spells(found)),
      section("The last months", lastMonths(report.measures, observations.slice(-MONTHS))),
    ),
    eventsSection(report),
    suggestedEvents(index, found.suggested_events),
    found.tracking && section(`Against ${found.tracking.series}`, tracking(report, found.tracking)),
    hasContributions(report) &&
      section("Contributions", contributionsChart(report), shares(index, found.contributions)),
  ];
}

function terms({ vintage, as_of, freezes, estimation, new: isNew }) {
  const span = () => `${count(freezes.length, "month")}, through ${long(freezes.at(-1))}`;
  return facts([
    ["Vintage", isNew ? vintage : `${vintage} stands: there is nothing new`],
    ["Known as of", moment(as_of)],
    ["Would freeze", freezes.length ? span() : "Nothing"],
    ["Estimation", estimation ?? "A new one"],
  ]);
}

function spells({ recessions }) {
  if (!recessions.length) return empty("It finds none.");
  const line = ({ peak, trough }) => [
    short(peak),
    trough ? short(trough) : "Not ended",
    trough ? position(trough) - position(peak) : "",
  ];
  return table("Recessions", ["Peak", "Trough", "Months"], recessions.map(line).reverse(), 2);
}

function tracking(report, { series, is_anchor, correlation, size, trend, growth }) {
  const { extreme_quarters: extremes, without_extremes: calm } = correlation;
  return [
    is_anchor && note("The index follows its anchor by design, so this is a fit without it."),
    correlation.seasonally_adjusted
      ? note(`${series} has been seasonally adjusted for this.`)
      : note(`${series} shows no seasonal pattern, and is used as it is.`),
    facts([
      ["Correlation", fixed(correlation.quarterly_averages, 2)],
      calm && ["Without extreme quarters", fixed(calm.quarterly_averages, 2)],
      ["Size of its swings", `${fixed(size, 2)} times`],
      ["Difference in trend", `${signed(trend)} points a year`],
    ]),
    timeline({
      name: "tracking",
      origin: report.origin,
      title: "Quarterly growth",
      subtitle: "Percent on the quarter before, in logs",
      rows: report.recent(growth),
      unit: "percent",
      series: [
        { key: "series", label: series, colour: ORANGE },
        { key: "index", label: is_anchor ? "Components" : "Index", colour: BLUE },
      ],
      shading: report.shading,
      notes: [extremes.length > 0 && `Extreme quarters: ${listed(extremes.map(short))}.`],
    }),
  ];
}

function shares(index, parts) {
  const line = ({ name, share, newest }) => [
    h("span", { class: "wrap" }, partTitle(index, name)),
    `${fixed(100 * share, 0)}%`,
    newest == null ? "" : signed(newest),
  ];
  const head = ["Source", "Share over the whole history", "In the newest month"];
  return table("Shares in growth", head, parts.filter(({ share }) => share > 0).map(line));
}
