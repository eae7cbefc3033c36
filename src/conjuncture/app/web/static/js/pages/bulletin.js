// One printed page for a vintage.

import { PAPER_WIDTH, fitCharts } from "../charts/figure.js";
import { h } from "../core/dom.js";
import { long } from "../core/periods.js";
import { columns, heading, note, row, section } from "../core/widgets.js";
import { hasContributions, newestContributions } from "../figures/contributions.js";
import { aheadChart, aheadSentence, aheadTable, loadOutcomes } from "../figures/forecasts.js";
import { gdpSection, isAnchored } from "../figures/gdp.js";
import { measureChart } from "../figures/measure.js";
import { hasRates, ratesSection } from "../figures/rates.js";
import { chosenEarlier, spanPicker } from "../frame/controls.js";
import { cautions, outlookCaution } from "../reading/cautions.js";
import { eventsSection } from "../reading/events.js";
import { headline } from "../reading/headline.js";
import { about, dataUsed, lastMonths, modelNotes, standing, withinSentence } from "../reading/summary.js";

const EVENTS = 4;
const [FEWEST_MONTHS, MOST_MONTHS] = [3, 6];
/** The height of the text on a Letter page, which is shorter than A4, less some to spare. */
const PAPER_HEIGHT = 930;
const SMALLEST_ZOOM = 0.5;

// Many series or long notes make the type smaller, and not a second page.
addEventListener("beforeprint", () => {
  const sheet = document.querySelector(".bulletin");
  if (!sheet) return;
  let zoom = 1;
  // The sheet widens as it shrinks, so that it still fills the paper and needs fewer lines.
  for (; zoom > SMALLEST_ZOOM; zoom -= 0.02) {
    sheet.style.cssText = `box-sizing: content-box; width: ${PAPER_WIDTH / zoom}px; padding: 0; --tools: none`;
    fitCharts(PAPER_WIDTH / zoom);
    if (zoom * sheet.offsetHeight <= PAPER_HEIGHT) break;
  }
  sheet.style.zoom = Math.min(zoom, PAPER_HEIGHT / sheet.offsetHeight);
});
addEventListener("afterprint", () => document.querySelector(".bulletin")?.removeAttribute("style"));

export async function bulletin({ report, vintages }) {
  const [from, since] = chosenEarlier(report, vintages);
  const { index, vintage, last, isQuarterly } = report;
  return [
    row(
      h("button", { class: "primary", onclick: () => print() }, "Print or save as PDF"),
      isAnchored(report) && since,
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
      isQuarterly ? await forecasts(report) : await readings(report, from),
      columns(outlook(report), section("Data used", dataUsed(report))),
      eventsSection(report, EVENTS),
      modelNotes(vintage.details),
      about(report),
      note(
        `Vintage ${vintage.number} · estimation ${vintage.estimation} · ` +
          `Conjuncture ${vintage.software} · hash ${vintage.hash}`,
      ),
    ),
  ];
}

async function readings(report, from) {
  const { measures, rows } = report;
  const provisional = rows.slice(-MOST_MONTHS).filter((row) => row.status === "provisional");
  const periods = isAnchored(report)
    ? gdpSection(report, await report.get("gdp", { from }))
    : hasRates(report) && (await ratesSection(report, { quarters: 3, years: 2 }));
  return [
    columns(measures.slice(0, 2).map((column) => measureChart(report, column, { height: 125 }))),
    columns(periods, hasContributions(report) && newestContributions(report, { lineHeight: 20 })),
    section("The last months", lastMonths(measures, rows.slice(-Math.max(provisional.length, FEWEST_MONTHS)))),
  ];
}

/** Without leading series the outlook cannot warn, and so is no matter for a bulletin. */
function outlook(report) {
  const { details } = report.vintage;
  if (!details.drivers?.length) return null;
  const words = h("p", {}, withinSentence(details), " ", aheadSentence(report));
  return section("Outlook", words, outlookCaution(report));
}

async function forecasts(report) {
  return [
    aheadChart(report, await loadOutcomes(report), { height: 220 }),
    section("Forecasts", aheadTable(report)),
  ];
}
