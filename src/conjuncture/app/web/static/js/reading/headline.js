// The state of the economy in one plain sentence.

import { amount } from "../core/format.js";
import { isQuarter, long } from "../core/periods.js";
import { isProbability, measures, seriesTitle } from "./columns.js";

/** The words for a probability of at least each bound. */
const RISKS = [
  [0.8, "very high"],
  [0.5, "high"],
  [0.2, "raised"],
  [0, "low"],
];

/** `row` is the newest month, and `details` those of its vintage or draft. */
export function headline(index, row, details) {
  const [lead] = measures(index).filter((column) => row[column.name] != null);
  const [next] = details.forecasts ?? [];
  if (next && isQuarter(next.period)) return forecast(index, next, details);
  if (!lead) return `There is no reading for ${long(row.period)}.`;
  if (isProbability(lead) && row.growth != null)
    return `${activity(row)}, and ${risk(row[lead.name])}.`;
  if (lead.name === "growth") return `${activity(row)}.`;
  const value = amount(row[lead.name], lead.unit);
  return `${lead.description} stood at ${value} in ${long(row.period)}.`;
}

function activity({ growth, period }) {
  const move = `${growth > 0 ? "rose" : "fell"} ${size(growth)}`;
  const unchanged = size(growth) === size(0);
  return `Economic activity ${unchanged ? "was unchanged" : move} in ${long(period)}`;
}

function risk(probability) {
  const [, word] = RISKS.find(([least]) => probability >= least) ?? RISKS.at(-1);
  const figure = amount(probability, "probability").replace("<", "under ").replace(">", "over ");
  return `the probability of recession was ${word}, at ${figure}`;
}

function forecast(index, { forecast: growth, period }, details) {
  const [target, quarter] = [seriesTitle(index, index.definition.target), long(period)];
  if (details.seasonally_adjusted === false)
    return growth < 0
      ? `${target} is forecast to fall ${size(growth)} in ${quarter}, before seasonal adjustment.`
      : `${target} is forecast to grow ${size(growth)} in ${quarter}, before seasonal adjustment.`;
  return growth < 0
    ? `${target} is forecast to fall ${size(growth)} in ${quarter}, on the quarter before.`
    : `${target} is forecast to grow ${size(growth)} in ${quarter}, on the quarter before.`;
}

const size = (growth) => amount(Math.abs(growth), "percent");
