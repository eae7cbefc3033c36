// The published record against hindsight, the parameters over time, and the vintage's own record.

import * as api from "../core/api.js";
import { h, save } from "../core/dom.js";
import { fixed, points, signed } from "../core/format.js";
import { long, moment, position } from "../core/periods.js";
import {
  action,
  columns,
  empty,
  facts,
  heading,
  later,
  note,
  row,
  section,
  table,
} from "../core/widgets.js";
import { loadOutcomes, outcomesChart } from "../figures/forecasts.js";
import { againstPublished } from "../figures/measure.js";
import { parameterHistory } from "../figures/parameters.js";
import { hasRates } from "../figures/rates.js";
import { chosenMeasure, spanPicker } from "../frame/controls.js";
import { outlookCaution } from "../reading/cautions.js";
import { isOutlook } from "../reading/columns.js";
import { replayNote } from "../reading/summary.js";

/** The label, the route, the format, the end of the file's name, and any frequency. */
const DOWNLOADS = [
  ["CSV", "observations", "csv", "csv"],
  ["Excel", "observations", "xlsx", "xlsx"],
  ["SDMX-CSV", "observations", "sdmx-csv", "sdmx.csv"],
  ["Month-by-vintage matrix", "matrix", "xlsx", "matrix.xlsx"],
];
const RATES = [
  ["Monthly rates", "observations", "xlsx", "monthly.xlsx", "monthly"],
  ["Quarterly rates", "observations", "xlsx", "quarterly.xlsx", "quarterly"],
  ["Annual rates", "observations", "xlsx", "annual.xlsx", "annual"],
];

export async function revisions({ report, vintages, me }) {
  const [column, columnPicker] = chosenMeasure(report.measures);
  return [
    report.isQuarterly
      ? [
          heading(
            "Revisions",
            "A month's forecast is updated until the month freezes. " +
              "The chart shows each one as it was first issued.",
          ),
          row(columnPicker, spanPicker()),
          outcomesChart(report, column, await loadOutcomes(report)),
        ]
      : await againstRevised(report, column, columnPicker, vintages[0]),
    me && section("How much estimates move", later(statistics(report))),
    section("Parameters over time", later(parameters(report))),
    columns(
      section("This vintage", record(report.vintage)),
      section("Download it", downloads(report, column)),
    ),
  ];
}

async function againstRevised(report, column, columnPicker, first) {
  const { observations } = await report.get("observations", { view: "revised" });
  const [from, to] = d3.extent(report.recent(), (month) => position(month.period));
  const within = from < position(first.as_of) && position(first.as_of) < to;
  const when = `${long(first.as_of)}${within ? " (dotted line)" : ""}`;
  const backHistory = {
    rules: within ? [first.as_of] : [],
    notes: [`The first vintage, of ${when}, published all earlier months at once, with hindsight.`],
  };
  const revised = { key: "revised", label: "Revised", rows: observations };
  return [
    heading(
      "Revisions",
      "Published values stay frozen. " +
        "The revised view is what this vintage's data and parameters say about the same months.",
    ),
    row(columnPicker, spanPicker()),
    isOutlook(column) && outlookCaution(report),
    againstPublished(report, column, revised, backHistory),
  ];
}

async function parameters(report) {
  const steps = await api.list(api.indexPath(report.index.id, "parameters"), "vintages");
  return parameterHistory(
    report,
    steps.filter((step) => step.vintage <= report.vintage.number),
  );
}

async function statistics({ index, measures }) {
  const report = await api.get(api.indexPath(index.id, "revisions"));
  const found = [
    ...measures.map(({ name, label, unit }) => [label, report.columns[name], unit]),
    ...Object.entries(report.components),
  ].filter(([, figures]) => figures);
  if (!found.length) return empty("No month has been estimated twice yet.");
  const line = ([label, figures, unit]) => [
    label,
    figures.periods,
    signed(points(figures.mean_revision, unit)),
    fixed(points(figures.mean_absolute_revision, unit), 2),
    fixed(points(figures.standard_deviation, unit), 2),
  ];
  const head = [
    "Measure or series",
    "Periods",
    "Mean revision",
    "Mean absolute revision",
    "Standard deviation",
  ];
  return [
    table("Revision statistics", head, found.map(line)),
    note(
      `Over the first ${report.window} estimates of each period ` +
        `in all vintages, in percentage points. `,
      "For a series, of its percent change, or its plain change if it does not enter in logs.",
    ),
  ];
}

function record(vintage) {
  return [
    facts([
      ["Known as of", moment(vintage.as_of)],
      ["Published", moment(vintage.published_at)],
      ["Estimation", vintage.estimation],
      ["Definition", `Version ${vintage.definition}`],
      ["Software", vintage.software],
      ["Hash", h("code", {}, vintage.hash)],
    ]),
    vintage.replayed && note(replayNote(vintage)),
  ];
}

/** Not plain links, because a private service wants the key in a header. */
function downloads(report, column) {
  const { index, vintage, origin } = report;
  const button = ([label, route, format, ending, frequency]) =>
    action(label, async () => {
      const query = {
        vintage: vintage.number,
        format,
        frequency,
        column: route === "matrix" ? column.name : null,
      };
      save(await api.download(api.indexPath(index.id, route), query), `${origin.file}.${ending}`);
    });
  return [
    h("div", { class: "buttons" }, DOWNLOADS.map(button)),
    hasRates(report) && h("div", { class: "buttons" }, RATES.map(button)),
    note(
      `Every published month. ` +
        `The matrix holds ${column.label.toLowerCase()} as each vintage up to this one had it.`,
    ),
  ];
}
