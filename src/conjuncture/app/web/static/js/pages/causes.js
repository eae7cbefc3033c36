// Why the index moved: its components, and what changed between two vintages.

import * as api from "../core/api.js";
import { state } from "../core/link.js";
import { isQuarter, short } from "../core/periods.js";
import { columns, empty, facts, heading, later, picker, row, section } from "../core/widgets.js";
import { changesChart, newsTable, steps } from "../figures/changes.js";
import * as contributions from "../figures/contributions.js";
import { isAnchored, quarterHistory } from "../figures/gdp.js";
import { chosenEarlier, chosenMeasure } from "../frame/controls.js";
import { outlookCaution } from "../reading/cautions.js";
import { isOutlook } from "../reading/columns.js";

const GLOSSARY = [
  ["Expected", "What the earlier vintage foresaw for a period that it had not reached."],
  ["New data", "How far each new value surprised the model."],
  ["Revised data", "Changes to values that were already known."],
  ["Updated parameters", "The monthly update, and any new estimation."],
];

export async function causes({ report, vintages, me }) {
  const [from, since] = chosenEarlier(report, vintages);
  const itemised = contributions.hasContributions(report);
  return [
    itemised
      ? heading(contributions.contributionsSentence(report), contributions.asideSentence(report))
      : heading("Why it moved"),
    itemised &&
      columns(contributions.newestContributions(report), contributions.contributionsChart(report)),
    from
      ? await betweenVintages(report, from, since, Boolean(me))
      : section(
          "From one vintage to the next",
          empty("This is the first vintage, so there is none to compare it with."),
        ),
  ];
}

async function betweenVintages(report, from, since, hasKey) {
  const gdp = isAnchored(report) && (await report.get("gdp", { from }));
  const query = { from, to: report.vintage.number };
  const load = (period) => api.get(api.indexPath(report.index.id, "changes"), { ...query, period });
  const comparison = { report, load, hasKey };
  return [
    !report.isQuarterly && ofTheMonth(comparison, since),
    report.isQuarterly && ofAQuarter(comparison, report.ahead, since),
    gdp && ofAQuarter(comparison, [...gdp.quarters, ...gdp.years]),
    facts(GLOSSARY),
  ];
}

function ofTheMonth({ report, load, hasKey }, since) {
  const [column, columnPicker] = chosenMeasure(report.measures.filter((one) => !one.chained_from));
  const draw = (changes) => [
    columns(steps(column, changes), changesChart(report, column, changes)),
    newsTable(report, column, changes, hasKey),
  ];
  return section(
    "From one vintage to the next",
    row(columnPicker, since),
    isOutlook(column) && outlookCaution(report),
    later(load().then(draw)),
  );
}

/** By default, the first of `quarters` that is not reported. Those of a GDP table include its years. */
function ofAQuarter({ report, load, hasKey }, quarters, since) {
  const { period } =
    quarters.find((one) => one.period === state().quarter) ??
    quarters.find((one) => one.status !== "reported") ??
    quarters.at(-1) ??
    {};
  if (!period) return null;
  const name = report.isQuarterly ? "forecast" : "quarter_growth";
  const column = isQuarter(period)
    ? { name, label: "Quarterly growth", unit: "percent" }
    : { name: "year_growth", label: "Annual growth", unit: "percent" };
  const draw = ([changes, history]) => [
    columns(history && quarterHistory(report, history), changesChart(report, column, changes)),
    newsTable(report, column, changes, hasKey),
  ];
  const history = isAnchored(report) && report.get("gdp/history", { period });
  const options = quarters.map((one) => [one.period, short(one.period)]);
  return section(
    isQuarter(period) ? "How the quarter's figure moved" : "How the year's figure moved",
    row(picker("Period", "quarter", options, period), since),
    later(Promise.all([load(period), history]).then(draw)),
  );
}
