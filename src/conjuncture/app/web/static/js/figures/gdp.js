// An anchored index's quarters and years, and how one of their figures moved.

import { BLUE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { h } from "../core/dom.js";
import { amount, fixed } from "../core/format.js";
import { long, short } from "../core/periods.js";
import { note, row, section, table, tag } from "../core/widgets.js";
import { seriesTitle } from "../reading/columns.js";

export const isAnchored = (report) => Boolean(report.vintage.details.anchor);

/** `gdp` is the answer of the route of that name, and `since` a menu of earlier vintages. */
export function gdpSection({ index }, gdp, since) {
  const { earlier_vintage: earlier } = gdp;
  const line = ({ period, status, growth, lower, upper, growth_on_year: onYear, earlier: then }) => [
    [short(period), " ", tag(status)],
    amount(growth, "percent"),
    lower == null ? "" : `${fixed(lower, 2)} to ${fixed(upper, 2)}`,
    ...(earlier ? [amount(then?.growth, "percent")] : []),
    onYear == null ? "" : amount(onYear, "percent"),
  ];
  const head = ["Period", "Growth", "90% band", ...(earlier ? [`Vintage ${earlier}`] : []), "On the year"];
  const title = `${seriesTitle(index, gdp.anchor)}: quarters and years`;
  return section(
    title,
    since && row(since),
    h("div", { class: "tagged" }, table(title, head, [...gdp.quarters, ...gdp.years].map(line))),
    note(
      carryOverSentence(seriesTitle(index, gdp.anchor), gdp.carry_over),
      " ",
      gdp.seasonally_adjusted
        ? "Growth is on the period before, seasonally adjusted, and not at an annual rate."
        : "Growth is on the period before, and not at an annual rate.",
      " ",
      earlier && `Vintage ${earlier} is as of ${long(gdp.earlier_as_of)}.`,
    ),
  );
}

function carryOverSentence(anchor, carryOver) {
  if (!carryOver) return null;
  const { quarter, year, of_index: own } = carryOver;
  const [growth, ofIndex] = [carryOver.growth, own].map((value) => amount(value, "percent"));
  const sentence = `Carry-over: if ${anchor} stays as in ${short(quarter)}, it grows ${growth} in ${year}.`;
  if (own == null || ofIndex === growth) return sentence;
  return `${sentence} The index's own is ${ofIndex}, and its other rates can differ too, because its frozen months do not follow revisions of the data or of the seasonal adjustment.`;
}

/** `history` is the answer of `gdp/history`. */
export function quarterHistory(report, { anchor, period, vintages }) {
  const title = seriesTitle(report.index, anchor);
  return timeline({
    name: `${period}-by-vintage`,
    origin: report.origin,
    title: `${title} in ${short(period)}, vintage by vintage`,
    subtitle: "Growth on the period before, by the date of the vintage",
    rows: vintages.map((one) => ({ ...one, period: one.as_of })),
    unit: "percent",
    series: [{ key: "growth", label: "Growth", colour: BLUE }],
    band: { lower: "lower", upper: "upper", label: "90% band" },
    notes: [vintages.at(-1)?.status === "reported" && "The last figure is the first report."],
  });
}
