// What a reader must know about a vintage's inputs: errata, and series that are stale or missing.

import { h } from "../core/dom.js";
import { amount, listed } from "../core/format.js";
import { link } from "../core/link.js";
import { long } from "../core/periods.js";
import { warning } from "../core/widgets.js";
import { measures, seriesTitle } from "./columns.js";

const RECENT_MONTHS = 3;
const MOST_FIGURES = 3;

export const cautions = ({ index, vintage, errata, rows }) => [
  index.retired && retirement(index),
  errata.map((erratum) => erratumNotice(index, erratum, byPeriod(rows))),
  inputNotices(index, vintage.remarks, vintage.number === 1),
];

export const outlookCaution = ({ vintage: { outlook_caution: text } }) =>
  text && warning(h("b", {}, "Caution. "), text);

const retirement = ({ successor }) =>
  warning(
    h("b", {}, "Retired. "),
    "This index is no longer updated.",
    successor && [" Its successor is ", link({ index: successor, vintage: null }, {}, successor), "."],
  );

const byPeriod = (rows) => Object.fromEntries(rows.map((row) => [row.period, row]));

/** `frozen` has the published values, by month. */
export function erratumNotice(index, erratum, frozen) {
  const { number, reason, corrected, link } = erratum;
  const months = Object.keys(corrected).sort().map(long);
  const span = months.length > 1 ? `${months[0]} to ${months.at(-1)}` : months[0];
  const step = link.factors.level && d3.format("+.2p")(link.factors.level - 1);
  return warning(
    h("b", {}, `Erratum ${number}, for ${span}. `),
    `${reason.replace(/\.$/, "")}. The frozen values stay as they were published.`,
    rightValues(index, erratum, frozen),
    step && ` The level returns to the corrected path in ${long(link.period)}, by a step of ${step}.`,
  );
}

function rightValues(index, { period, corrected }, frozen) {
  const month = period in corrected ? period : d3.min(Object.keys(corrected));
  const values = measures(index)
    .filter(({ name }) => corrected[month][name] != null)
    .slice(0, MOST_FIGURES)
    .map(({ name, label, unit }) => {
      const [right, was] = [corrected, frozen].map((rows) => amount(rows[month]?.[name], unit));
      return `${label.toLowerCase()} ${right} (${right === was ? "as published" : `not ${was}`})`;
    });
  return values.length > 0 && ` With the right input, ${long(month)} would have had ${listed(values)}.`;
}

/** A first vintage's back history lacks every series that began late, which is no news. */
export function inputNotices(index, remarks, isFirst) {
  if (!remarks) return null;
  const title = (series) => seriesTitle(index, series);
  const lacked = isFirst ? [] : Object.entries(remarks.lacked).slice(-RECENT_MONTHS);
  return [
    remarks.stale.map(({ series, last_period, due }) =>
      warning(
        h("b", {}, "Stale. "),
        `${title(series)} ends in ${long(last_period)}. Its next value was due in ${long(due)}.`,
      ),
    ),
    lacked.map(([month, names]) =>
      warning(`${long(month)} froze without ${listed(names.map(title))}.`),
    ),
  ];
}
