// What the index expects, and how its forecasts have fared.

import { h } from "../core/dom.js";
import { empty, heading, row, section } from "../core/widgets.js";
import {
  aheadChart,
  aheadSentence,
  aheadTable,
  loadOutcomes,
  outcomesChart,
} from "../figures/forecasts.js";
import { chosenMeasure, spanPicker } from "../frame/controls.js";
import { isForecast } from "../reading/columns.js";
import { modelNotes } from "../reading/summary.js";

export async function outlook({ report }) {
  const outcomes = await loadOutcomes(report);
  const forecasts = report.measures.filter(isForecast);
  return [
    heading(report.ahead.length ? aheadSentence(report) : "Outlook"),
    report.ahead.length
      ? h("div", { class: "columns uneven" }, aheadChart(report, outcomes), aheadTable(report))
      : empty("This index gives no path for the periods to come."),
    modelNotes(report.vintage.details),
    forecasts.length > 0 && trackRecord(report, forecasts, outcomes),
  ];
}

function trackRecord(report, forecasts, outcomes) {
  const [column, columnPicker] = chosenMeasure(forecasts);
  return section(
    "Track record",
    row(columnPicker, spanPicker()),
    outcomesChart(report, column, outcomes),
  );
}
