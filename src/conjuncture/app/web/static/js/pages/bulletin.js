// One printed page for a vintage.

import { h } from "../core/dom.js";
import { pin } from "../core/link.js";
import { long } from "../core/periods.js";
import { columns, heading, note, row, section } from "../core/widgets.js";
import { hasContributions, newestContributions } from "../figures/contributions.js";
import { aheadChart, aheadTable, isQuarterly, loadOutcomes } from "../figures/forecasts.js";
import { measureChart } from "../figures/measure.js";
import { spanPicker } from "../frame/controls.js";
import { headline } from "../reading/headline.js";
import { about, dataUsed, lastMonths, modelNotes, standing } from "../reading/summary.js";

const MONTHS = 6;

export async function bulletin({ edition }) {
  const { index, vintage, last } = edition;
  const quarterly = isQuarterly(edition);
  // A bulletin is of one vintage, so its link must not move on with the next.
  pin({ index: index.id, vintage: vintage.number });
  return [
    row(h("button", { class: "primary", onclick: () => print() }, "Print or save as PDF"), !quarterly && spanPicker()),
    h(
      "article",
      { class: "bulletin" },
      h("div", { class: "nameplate" }, h("b", {}, index.title), h("span", {}, `Bulletin ${vintage.number} · ${long(vintage.as_of)}`)),
      heading(headline(index, last, vintage.details), !quarterly && standing(edition)),
      modelNotes(vintage.details),
      quarterly ? await forecasts(edition) : readings(edition),
      section("Data used", dataUsed(vintage)),
      about(edition),
      note(`Vintage ${vintage.number} · estimation ${vintage.estimation} · Conjuncture ${vintage.software} · hash ${vintage.hash}`),
    ),
  ];
}

function readings(edition) {
  const { measures, rows } = edition;
  return [
    columns(measures.slice(0, 2).map((column) => measureChart(edition, column, { height: 140 }))),
    columns(
      section("The last months", lastMonths(measures, rows.slice(-MONTHS))),
      hasContributions(edition) && newestContributions(edition),
    ),
  ];
}

async function forecasts(edition) {
  return [aheadChart(edition, await loadOutcomes(edition), { height: 220 }), section("Forecasts", aheadTable(edition))];
}
