// The published level by quarter and by year.

import { h } from "../core/dom.js";
import { amount } from "../core/format.js";
import { isQuarter, long, position, short } from "../core/periods.js";
import { note, section, table, tag } from "../core/widgets.js";
import { isAnchored } from "./gdp.js";

const TITLE = "The index by quarter and year";

export const hasRates = (report) => "growth_on_year" in report.last;

/** The last few quarters and years. An anchored index's GDP table has the open ones and the carry-over. */
export async function ratesSection(report, { quarters, years }) {
  const load = async (frequency, count) => {
    const start = Number(report.last.period.slice(0, 4)) - years;
    const { observations } = await report.get("observations", { frequency, start });
    const shown = observations.filter((row) => !isAnchored(report) || row.status !== "partial");
    return shown.slice(-count);
  };
  const rows = (await Promise.all([load("quarterly", quarters), load("annual", years)])).flat();
  const line = ({ period, status, months, growth, growth_on_year }) => [
    [
      short(period),
      " ",
      status === "provisional" && tag(status),
      status === "partial" && tag(status, `${months} of ${isQuarter(period) ? 3 : 12} months`),
    ],
    amount(growth, "percent"),
    amount(growth_on_year, "percent"),
  ];
  const head = ["Period", "On the period before", "On the same months a year before"];
  return section(
    TITLE,
    h("div", { class: "tagged" }, table(TITLE, head, rows.map(line))),
    note(
      isAnchored(report)
        ? "A frozen quarter does not follow later revisions of its anchor, or of the seasonal adjustment."
        : carryOverSentence(report),
    ),
  );
}

function carryOverSentence({ last }) {
  if (last.carry_over == null) return null;
  const next = position(last.period) + 1;
  const year = Math.floor(next / 12);
  const quarter = `${year}-Q${Math.floor((next % 12) / 3) + 1}`;
  const [byQuarter, byYear] = [last.carry_over_quarter, last.carry_over].map((value) =>
    amount(value, "percent"),
  );
  return `Carry-over: if the level stays as in ${long(last.period)}, growth is ${byQuarter} in ${short(quarter)} and ${byYear} in ${year}.`;
}
