// Choices that several pages offer. Each is kept in the link.

import { h } from "../core/dom.js";
import { link, state } from "../core/link.js";
import { short } from "../core/periods.js";
import { picker } from "../core/widgets.js";
import { SPANS, span } from "../reading/report.js";

export function spanPicker() {
  const choice = (years) =>
    link(
      { years },
      { id: `years-${years}`, "aria-current": years === span() && "true" },
      years === "all" ? "All" : `${years} years`,
    );
  return h(
    "div",
    { class: "spans", role: "group", "aria-label": "History shown" },
    SPANS.map(choice),
  );
}

/** The one of `measures` that the link names, and a menu of them if there are several. */
export function chosenMeasure(measures) {
  const chosen = measures.find((column) => column.name === state().column) ?? measures[0];
  const options = measures.map((column) => [column.name, column.label]);
  return [chosen, measures.length > 1 && picker("Measure", "column", options, chosen.name)];
}

/** The earlier vintage that the link names, or else the one before, and a menu of them. */
export function chosenEarlier(report, vintages) {
  const earlier = vintages.filter(({ number }) => number < report.vintage.number);
  const chosen = earlier.find(({ number }) => String(number) === state().from) ?? earlier.at(-1);
  return [chosen?.number, chosen && picker("Since", "from", vintageOptions(earlier), chosen.number)];
}

/** Newest first. */
export const vintageOptions = (vintages) =>
  vintages
    .map(({ number, as_of, replayed, official_for }) => [
      number,
      `${number} · ${short(as_of)}${replayed ? " · replayed" : official_for ? " · official" : ""}`,
    ])
    .reverse();
