// The first screen: how the economy stands.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { link } from "../core/link.js";
import { long } from "../core/periods.js";
import { columns, facts, heading, later, row, section } from "../core/widgets.js";
import { aheadChart, aheadTable, loadOutcomes } from "../figures/forecasts.js";
import { gdpSection, isAnchored } from "../figures/gdp.js";
import { measureChart } from "../figures/measure.js";
import { hasRates, ratesSection } from "../figures/rates.js";
import { chosenEarlier, spanPicker } from "../frame/controls.js";
import { cautions, outlookCaution } from "../reading/cautions.js";
import { isOutlook } from "../reading/columns.js";
import { eventsSection } from "../reading/events.js";
import { headline } from "../reading/headline.js";
import { about, comingNext, dataUsed, lastMonths, modelNotes, standing } from "../reading/summary.js";

const ACROSS = 3;
const MONTHS = 6;

export async function overview({ report, indexes, vintages }) {
  const { index, vintage, last, rows, measures, isQuarterly } = report;
  const charts = (some) =>
    columns(some.map((column) => measureChart(report, column, { height: 190 })));
  const rest = isQuarterly ? [] : measures.slice(ACROSS);
  const [outlook, further] = [rest.filter(isOutlook), rest.filter((column) => !isOutlook(column))];
  const others = indexes.filter((other) => other.id !== index.id && other.latest_vintage && !other.retired && !other.trial);
  const [from, since] = chosenEarlier(report, vintages);
  const [gdp, rates] = await Promise.all([
    isAnchored(report) && report.get("gdp", { from }),
    hasRates(report) && ratesSection(report, { quarters: 4, years: 2 }),
  ]);
  return [
    heading(headline(index, last, vintage.details), standing(report)),
    cautions(report),
    row(dates(report), !isQuarterly && spanPicker()),
    isQuarterly
      ? aheadChart(report, await loadOutcomes(report))
      : charts(measures.slice(0, ACROSS)),
    eventsSection(report),
    modelNotes(vintage.details),
    about(report),
    columns(
      gdp && gdpSection(report, gdp, since),
      isQuarterly
        ? section("Forecasts", aheadTable(report))
        : section("The last months", lastMonths(measures, rows.slice(-MONTHS))),
      !gdp && rates,
    ),
    columns(gdp && rates, section("Data used", dataUsed(report))),
    others.length > 0 &&
      section(
        "The other indexes, at their latest",
        h("ul", { class: "digest" }, others.map(digest)),
      ),
    outlook.length > 0 && section("Outlook", outlookCaution(report), charts(outlook)),
    further.length > 0 && section("Further measures", charts(further)),
  ];
}

function dates({ index, vintage, last }) {
  const kind = vintage.official_for ? ", official" : vintage.replayed ? ", replayed" : "";
  return facts([
    ["Data through", long(last.period)],
    ["Known as of", long(vintage.as_of)],
    ["Vintage", `${vintage.number}${kind}`],
    vintage.number === index.latest_vintage && comingNext(index),
  ]);
}

function digest(index) {
  const reading = api.get(api.indexPath(index.id, "latest"));
  return h(
    "li",
    {},
    link({ index: index.id, vintage: null }, {}, index.title),
    later(reading.then((latest) => headline(index, latest, latest.details))),
  );
}
