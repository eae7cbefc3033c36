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

export async function outlook({ edition }) {
  const outcomes = await loadOutcomes(edition);
  const forecasts = edition.measures.filter(isForecast);
  return [
    heading(edition.ahead.length ? aheadSentence(edition) : "Outlook"),
    edition.ahead.length
      ? h("div", { class: "columns uneven" }, aheadChart(edition, outcomes), aheadTable(edition))
      : empty("This index gives no path for the periods to come."),
    modelNotes(edition.vintage.details),
    forecasts.length > 0 && trackRecord(edition, forecasts, outcomes),
  ];
}

function trackRecord(edition, forecasts, outcomes) {
  const [column, columnPicker] = chosenMeasure(forecasts);
  return section(
    "Track record",
    row(columnPicker, spanPicker()),
    outcomesChart(edition, column, outcomes),
  );
}
