// The index's track record, to read or to print.

import { BLUE, ORANGE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import { h } from "../core/dom.js";
import { go, state } from "../core/link.js";
import { field, picker, problem, row } from "../core/widgets.js";
import { paper, printButton, sections } from "../reading/paper.js";

/** The other pages shade by the published values, which can tell another story than hindsight. */
const SHADING = {
  "the chronology": "Grey: recessions, as the chronology dates them.",
  "the index":
    "Grey: months in recession by the revised view. " +
    "The other pages shade by the frozen values, and can differ.",
};

export async function review({ report, indexes }) {
  const { with: other = "", exclude = "", recessions = "" } = state();
  const others = indexes.filter((one) => one.id !== report.index.id && one.latest_vintage);
  const query = { with: other || null, exclude: items(exclude), recession: items(recessions) };
  return [
    row(
      printButton(),
      others.length > 0 &&
        picker(
          "Compare with",
          "with",
          [["", "No other index"], ...others.map(({ id, title }) => [id, title])],
          other,
        ),
      entry("Leave out", "exclude", exclude, "Such as 2020"),
      entry("Recessions, peak/trough", "recessions", recessions, "Such as 2007-12/2009-06, 2020-02/2020-04"),
    ),
    // A mistyped span must leave the fields in place, to be put right.
    await report.get("review", query).then((found) => sheet(report, found), problem),
  ];
}

const items = (text) => text.split(/[\s,]+/).filter(Boolean);

function entry(label, parameter, value, placeholder) {
  const onchange = (event) => go({ [parameter]: event.target.value.trim() || null });
  const size = placeholder.length;
  return field(label, h("input", { id: `enter-${parameter}`, value, placeholder, size, onchange }));
}

function sheet(report, found) {
  const [basis, ...rest] = sections(found.sections);
  return paper(report, "Track record", basis, found.months.length > 1 && chart(report, found), rest);
}

function chart({ origin }, { months, basis }) {
  return timeline({
    name: "first-and-frozen",
    origin,
    title: "Recession probability, first and frozen",
    subtitle: "The months that are scored",
    rows: months,
    unit: "probability",
    series: [
      { key: "frozen", label: "Frozen", colour: ORANGE },
      { key: "first", label: "First estimate", colour: BLUE },
    ],
    shading: { spells: spells(months), note: SHADING[basis.against] },
    height: 200,
  });
}

/** A spell runs from the month after its peak. */
function spells(months) {
  const found = [];
  months.forEach(({ period, in_recession }, at) => {
    if (!in_recession) return;
    if (!months[at - 1]?.in_recession) found.push({ peak: monthBefore(period) });
    found.at(-1).trough = period;
  });
  return found;
}

const monthBefore = (period) => d3.utcMonth.offset(new Date(period), -1).toISOString().slice(0, 7);
