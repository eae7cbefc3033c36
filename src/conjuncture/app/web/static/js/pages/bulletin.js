// One printed page for a vintage.

import { PAPER_WIDTH } from "../charts/figure.js";
import { h } from "../core/dom.js";
import { long } from "../core/periods.js";
import { columns, heading, note, row, section } from "../core/widgets.js";
import { hasContributions, newestContributions } from "../figures/contributions.js";
import { aheadChart, aheadTable, loadOutcomes } from "../figures/forecasts.js";
import { measureChart } from "../figures/measure.js";
import { spanPicker } from "../frame/controls.js";
import { cautions } from "../reading/cautions.js";
import { headline } from "../reading/headline.js";
import { about, dataUsed, lastMonths, modelNotes, standing } from "../reading/summary.js";

const MONTHS = 6;
/** The height of the text on a Letter page, which is shorter than A4, less some to spare. */
const PAPER_HEIGHT = 930;

// Many series or long notes make the type smaller, and not a second page.
addEventListener("beforeprint", () => {
  const sheet = document.querySelector(".bulletin");
  if (!sheet) return;
  sheet.style.cssText = `box-sizing: content-box; width: ${PAPER_WIDTH}px; padding: 0`;
  sheet.style.zoom = Math.min(1, PAPER_HEIGHT / sheet.offsetHeight);
});
addEventListener("afterprint", () => document.querySelector(".bulletin")?.removeAttribute("style"));

export async function bulletin({ report }) {
  const { index, vintage, last, isQuarterly } = report;
  return [
    row(
      h("button", { class: "primary", onclick: () => print() }, "Print or save as PDF"),
      !isQuarterly && spanPicker(),
    ),
    h(
      "article",
      { class: "bulletin" },
      h(
        "div",
        { class: "nameplate" },
        h("b", {}, index.title),
        h("span", {}, `Bulletin ${vintage.number} · ${long(vintage.as_of)}`),
      ),
      heading(headline(index, last, vintage.details), standing(report)),
      cautions(report),
      isQuarterly ? await forecasts(report) : readings(report),
      section("Data used", dataUsed(report)),
      modelNotes(vintage.details),
      about(report),
      note(
        `Vintage ${vintage.number} · estimation ${vintage.estimation} · ` +
          `Conjuncture ${vintage.software} · hash ${vintage.hash}`,
      ),
    ),
  ];
}

function readings(report) {
  const { measures, rows } = report;
  return [
    columns(measures.slice(0, 2).map((column) => measureChart(report, column, { height: 145 }))),
    columns(
      section("The last months", lastMonths(measures, rows.slice(-MONTHS))),
      hasContributions(report) && newestContributions(report),
    ),
  ];
}

async function forecasts(report) {
  return [
    aheadChart(report, await loadOutcomes(report), { height: 220 }),
    section("Forecasts", aheadTable(report)),
  ];
}
