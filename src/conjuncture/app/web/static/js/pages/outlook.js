// What the index expects, and how its forecasts have fared.

import { h } from "../core/dom.js";
import { empty, heading, row, section } from "../core/widgets.js";
import { drivers } from "../figures/drivers.js";
import {
  aheadChart,
  aheadSentence,
  aheadTable,
  loadOutcomes,
  outcomesChart,
} from "../figures/forecasts.js";
import { chosenMeasure, spanPicker } from "../frame/controls.js";
import { outlookCaution } from "../reading/cautions.js";
import { isForecast } from "../reading/columns.js";
import { modelNotes, withinSentence } from "../reading/summary.js";

export async function outlook({ report }) {
  const [outcomes, ahead] = await Promise.all([
    loadOutcomes(report),
    report.ahead.length ? report.get("outlook") : report.vintage.details,
  ]);
  const forecasts = [...report.measures.filter(isForecast), ...report.monthsAhead];
  return [
    heading(report.ahead.length ? aheadSentence(report) : "Outlook", withinSentence(ahead)),
    outlookCaution(report),
    report.ahead.length
      ? h("div", { class: "columns uneven" }, aheadChart(report, outcomes), aheadTable(report))
      : empty("This index gives no path for the periods to come."),
    modelNotes(ahead),
    ahead.drivers?.length > 0 && drivers(report, ahead.drivers),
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
