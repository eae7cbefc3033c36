// One estimation: whether it is sound, how it differs from what is published, and the decision.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { fixed, points, signed } from "../core/format.js";
import { moment, short } from "../core/periods.js";
import { facts, note, row, section, table, tag, warning } from "../core/widgets.js";
import { againstPublished } from "../figures/measure.js";
import { chosenMeasure, spanPicker } from "../frame/controls.js";
import { Report } from "../reading/report.js";
import { decision } from "./decision.js";
import { suggestedEvents } from "./events.js";

export async function candidate(index, estimation) {
  const { number, status, as_of, converged, problems, warnings, comparison } = estimation;
  return section(
    `Estimation ${number}`,
    row(
      facts([
        ["Status", tag(status)],
        ["Data as of", moment(as_of)],
        ["Converged", converged ? "Yes" : "No"],
      ]),
      h("div", { class: "buttons" }, status === "candidate" && rulings(index, estimation)),
    ),
    problems.map((text) => h("p", { class: "problem" }, text)),
    warnings.map((text) => warning(text)),
    comparison
      ? await compared(index, comparison)
      : note("It has no comparison, because it was made before any vintage or as part of a run."),
    unfolding("Diagnostics", estimation.diagnostics),
    unfolding("Parameters", estimation.parameters),
    suggestedEvents(index, estimation.diagnostics.suggested_events),
  );
}

async function compared(index, { vintage, periods, columns }) {
  const report = await Report.load(index, vintage);
  const shared = report.measures.filter((column) => column.name in columns);
  if (!shared.length) return note(`It has no month in common with vintage ${vintage}.`);
  const [column, columnPicker] = chosenMeasure(shared);
  const rows = periods.map((period, at) => ({
    period,
    [column.name]: columns[column.name].candidate[at],
  }));
  const line = ({ name, label, unit }) => [
    label,
    fixed(points(columns[name].mean_absolute_difference, unit), 2),
    signed(points(columns[name].largest_difference, unit)),
    short(columns[name].largest_at),
  ];
  return [
    table(
      "Differences",
      ["Measure", "Mean absolute difference", "Largest difference", "In"],
      shared.map(line),
    ),
    note(`Its whole history less the one that vintage ${vintage} published, in percentage points.`),
    row(columnPicker, spanPicker()),
    againstPublished(report, column, { key: "candidate", label: "Candidate", rows }),
  ];
}

function rulings(index, { number, problems, stamp: seen }) {
  const path = api.indexPath(index.id, "estimations", number);
  const force = problems.length > 0;
  const atOnce = index.schedule === "on-arrival" && !index.trial;
  const effect = [
    atOnce ? "The index will run with it at once." : "The next run will use it.",
    index.gated &&
      "That replaces a draft that waits, and any approval of it, unless the draft already stands " +
        "for a date that is near.",
  ].filter(Boolean);
  return [
    decision(force ? "Adopt although unsound" : "Adopt", {
      question: `Adopt estimation ${number}?`,
      consequence: [...problems, ...effect, "Frozen months stay as they are."].join(" "),
      primary: !force,
      send: () =>
        api.post(`${path}/adopt`, { force, seen }).then(() => `Estimation ${number} is adopted.`),
    }),
    decision("Reject", {
      question: `Reject estimation ${number}?`,
      consequence: "The parameters in force stay in force.",
      send: () =>
        api.post(`${path}/reject`, { seen }).then(() => `Estimation ${number} is rejected.`),
    }),
  ];
}

/** Each model has its own shape of report, so it is shown as it is. */
function unfolding(title, report) {
  const text = h("pre", { tabindex: 0 });
  const rounded = (_, value) => (typeof value === "number" ? Number(value.toPrecision(6)) : value);
  const ontoggle = () => fill(text, JSON.stringify(report, rounded, 2));
  return h("details", { ontoggle }, h("summary", {}, title), text);
}
