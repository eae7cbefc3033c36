// The date and the reading options of one file, as a form.

import { h } from "../core/dom.js";
import { field } from "../core/widgets.js";

/**
 * One row for each option of sources/options.py. With `choices` it is a menu. With `many` it takes
 * one value a line. `settings` turns a value into `key=value` texts, if `key` alone will not do.
 */
const OPTIONS = [
  { key: "sheet", label: "Sheet", hint: "Its name or number" },
  { key: "select", label: "Series to read", many: true, hint: "One a line; * for any text" },
  {
    label: "New names",
    many: true,
    hint: "OLD=NEW, one a line",
    settings: (line) => `rename.${line.replace(/\s*=\s*(?=[^=]*$)/, "=")}`,
  },
  { key: "name", label: "Name of the only series" },
  { key: "frequency", label: "Frequency", choices: ["monthly", "quarterly"] },
  { key: "aggregate", label: "From days or weeks", choices: ["mean", "sum", "sum-by-day", "first", "last"] },
  { key: "week_date", label: "A week is dated by its", choices: ["last-day", "first-day"] },
  { key: "layout", label: "Layout", choices: ["series-in-columns", "series-in-rows"] },
  { key: "period_column", label: "Heading of the periods" },
  { key: "date_order", label: "Order of dates", choices: ["day-first", "month-first", "year-first"] },
  { key: "decimal", label: "Decimal mark", choices: ["point", "comma"] },
  { key: "delimiter", label: "Delimiter", choices: ["comma", "semicolon", "tab", "pipe", "space"] },
  { key: "encoding", label: "Encoding", hint: "Such as cp1252" },
  { key: "parentheses", label: "Parentheses mean", choices: ["negative", "ignore"] },
  { key: "duplicates", label: "Of two values, keep", choices: ["first", "last"] },
  { key: "vintages", label: "Dated columns are vintages", choices: ["true", "false"] },
  { key: "missing", label: "Marks for no value", many: true, hint: "One a line" },
  { key: "skip", label: "Rows to skip", many: true, hint: "One label a line" },
  {
    label: "Other options",
    many: true,
    hint: "key=value; key=value",
    settings: (line) => line.split(/;\s*(?=[\w-]+\s*=|rename\.)/),
  },
];

/** The `element` to show, and what it says now: `date.value` and `settings()`. */
export function fileOptions(file) {
  const date = h("input", { type: "date" });
  const controls = OPTIONS.map((option) => [option, control(option)]);
  const options = h(
    "details",
    {},
    h("summary", {}, "Reading options"),
    h(
      "div",
      { class: "options" },
      controls.map(([{ label }, input]) => field(label, input)),
    ),
  );
  const element = h(
    "fieldset",
    {},
    h("legend", {}, file.name),
    h("div", { class: "row" }, field("Released on (optional)", date)),
    options,
  );
  const settings = () => controls.flatMap(([option, input]) => settingsOf(option, input.value));
  return { file, element, date, options, settings };
}

function control({ choices, many, hint }) {
  if (!choices) return h(many ? "textarea" : "input", { placeholder: hint, spellcheck: "false" });
  const option = (value) => h("option", { value }, value.replaceAll("-", " "));
  return h("select", {}, h("option", { value: "" }, "Detect"), choices.map(option));
}

function settingsOf({ key, settings = (value) => `${key}=${value}` }, text) {
  const lines = text.split("\n").map((line) => line.trim());
  return lines.filter(Boolean).flatMap((line) => settings(line));
}
