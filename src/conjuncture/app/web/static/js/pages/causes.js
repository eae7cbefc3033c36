// Why the index moved: its components, and what changed between two vintages.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { state } from "../core/link.js";
import { columns, empty, facts, heading, later, picker, row, section } from "../core/widgets.js";
import { changesChart } from "../figures/changes.js";
import * as contributions from "../figures/contributions.js";
import { chosenMeasure, vintageOptions } from "../frame/controls.js";

const GLOSSARY = [
  ["Already expected", "The move that the earlier vintage foresaw."],
  ["New data", "How far each new value surprised the model."],
  ["Revised data", "Changes to values that were already known."],
  ["Updated parameters", "The monthly update, and any new estimation."],
];

export function causes({ report, vintages }) {
  const earlier = vintages.filter((vintage) => vintage.number < report.vintage.number);
  const itemised = contributions.hasContributions(report);
  return [
    heading(itemised ? contributions.contributionsSentence(report) : "Why it moved"),
    itemised &&
      columns(
        contributions.newestContributions(report),
        contributions.contributionsChart(report),
      ),
    section(
      "From one vintage to the next",
      earlier.length
        ? betweenVintages(report, earlier)
        : empty("This is the first vintage, so there is none to compare it with."),
    ),
  ];
}

function betweenVintages(report, earlier) {
  const from = earlier.find((vintage) => String(vintage.number) === state().from) ?? earlier.at(-1);
  const [column, columnPicker] = chosenMeasure(report.measures.filter((one) => !one.chained_from));
  const query = { from: from.number, to: report.vintage.number };
  const loading = api.get(api.indexPath(report.index.id, "changes"), query);
  const chart = later(loading.then((changes) => changesChart(report, column, changes)));
  return [
    row(columnPicker, picker("Since", "from", vintageOptions(earlier), from.number)),
    h("div", { class: "columns uneven" }, chart, facts(GLOSSARY)),
  ];
}
