// The date and the reading options of one file, as a form.

import { h } from "../core/dom.js";
import { field } from "../core/widgets.js";
import { sheetView } from "./sheet-view.js";

/** Showing how a file is read sends it to the service, so further ones wait until they are opened. */
const SHOWN_AT_ONCE = 3;
const LAYOUTS = ["series-in-columns", "series-in-rows", "years-in-rows", "years-in-columns"];

/**
 * One row for each option of sources/options.py. With `choices` it is a menu. With `many` it takes
 * one value a line. `settings` turns a value into `key=value` texts, if `key` alone will not do.
 */
const OPTIONS = [
  { key: "sheet", label: "Sheet", hint: "Its name or number" },
  { key: "range", label: "Cells of the values", hint: "Such as B5:F40, or B5: to the end" },
  { key: "periods_in", label: "Periods in", hint: "Columns or rows, such as A,B" },
  { key: "first_period", label: "Or the first period", hint: "Such as 2020-01" },
  { key: "names_in", label: "Names in", hint: "Such as 3,4 or A" },
  { key: "leave_out", label: "Leave out", hint: "Such as D,17-19" },
  { key: "released_in", label: "Release dates in", hint: "A column" },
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
  { key: "layout", label: "Layout", choices: LAYOUTS },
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
export function fileOptions(file, position) {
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
  const settings = () => controls.flatMap(([option, input]) => settingsOf(option, input.value));
  const inputs = new Map(controls.map(([{ key }, input]) => [key, input]));
  function set(values) {
    for (const [key, value] of Object.entries(values)) inputs.get(key).value = value;
    for (const kind of ["input", "change"]) options.dispatchEvent(new Event(kind, { bubbles: true }));
  }
  const sheet = sheetView(file, { settings, set, get: (key) => inputs.get(key).value.trim() });
  sheet.element.open = position < SHOWN_AT_ONCE;
  const element = h(
    "fieldset",
    { onchange: sheet.load },
    h("legend", {}, file.name),
    h("div", { class: "row" }, field("Released on (optional)", date)),
    sheet.element,
    options,
  );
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
