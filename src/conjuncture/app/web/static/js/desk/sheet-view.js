// How a file is read: the top of each sheet with its parts marked, which a click corrects.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { count, sentence } from "../core/format.js";
import { action, empty, field, note, row, table, warning } from "../core/widgets.js";

const MOST_NAMES = 8;
/** What a click on a row's number or a column's letter does: the option that it changes. */
const MARKS = [
  ["periods_in", "Periods"],
  ["names_in", "Names"],
  ["leave_out", "Left out"],
  ["range", "First of the values"],
];
const PARTS = { period: "Periods", name: "Names", value: "Values", "left out": "Left out" };
const PLACE = ["range", "periods_in", "first_period", "names_in", "released_in", "leave_out"];

/** `form` has the file's options: `settings()`, `get(key)`, and `set(values)`, which changes them. */
export function sheetView(file, form) {
  const content = h("div", { class: "upload" });
  const element = h("details", { ontoggle: load }, h("summary", {}, "How it is read"), content);
  const mark = h(
    "select",
    { oninput: stay, onchange: stay },
    MARKS.map(([value, words]) => h("option", { value }, words)),
  );
  let asked = null;
  let shown = null;
  let last = { sheets: [] };

  async function load() {
    const settings = form.settings();
    const question = JSON.stringify(settings);
    if (!element.open || question === asked) return;
    asked = question;
    const body = new FormData();
    body.append("file", file);
    for (const setting of settings) body.append("set.1", setting);
    if (!content.hasChildNodes()) fill(content, empty("Reading…"));
    const answer = await api.post("v1/releases/explanation", {}, body).catch((error) => error);
    if (question !== asked) return;
    if (!(answer instanceof Error)) last = answer;
    // Halfway through a correction the options may be faulty, and the sheet must stay to finish it.
    draw(last === answer ? answer : { ...unmarked(last), refusal: answer.message });
  }

  function draw(answer) {
    const { sheets, refusal, advice } = answer;
    const sheet =
      sheets.find((one) => title(one) === shown) ??
      sheets.find((one) => one.tables.length > 0) ??
      sheets[0];
    const focused = content.contains(document.activeElement) && document.activeElement.ariaLabel;
    const pick = (event) => {
      stay(event);
      shown = event.target.value;
      draw(answer);
    };
    const use = ({ options }) => action(`Use ${options.join(" ")}`, () => state(pairs(options)));
    fill(
      content,
      refusal && warning(sentence(refusal)),
      advice.length > 0 && row(advice.map(use)),
      sheet && [
        row(sheets.length > 1 && sheetPicker(sheets, sheet, pick), field("A click marks", mark)),
        !refusal && sheet.passed_over && note(sentence(`Passed over: ${sheet.passed_over}`)),
        grid(sheet, (line) => correct(sheet, line)),
        legend(),
        sheet.tables.map(tableRead),
      ],
    );
    for (const control of content.querySelectorAll("[aria-label]"))
      if (focused && control.ariaLabel === focused) control.focus();
  }

  /** Options that date a table replace all that was said of its place. */
  function state(values) {
    const dated = values.periods_in || values.first_period;
    form.set({ ...(dated && Object.fromEntries(PLACE.map((key) => [key, ""]))), ...values });
  }

  /** The first correction starts from what was guessed. */
  function correct(sheet, line) {
    const typed = Object.fromEntries(PLACE.map((key) => [key, form.get(key)]));
    const stated = PLACE.some((key) => typed[key]);
    const values = stated ? typed : pairs(sheet.tables[0]?.options ?? []);
    const change = mark.value === "range" ? startingAt : toggled;
    shown = title(sheet);
    form.set({ ...values, sheet: sheet.sheet, [mark.value]: change(values[mark.value], line) });
  }

  return { element, load };
}

/** Looking at the sheet changes no option, so it must not discard the preview. */
const stay = (event) => event.stopPropagation();

const unmarked = ({ sheets }) => ({
  advice: [],
  sheets: sheets.map((one) => ({ ...one, tables: [], parts: one.cells.map(() => []) })),
});

const title = ({ file, sheet }) => (sheet ? `${sheet} (${file})` : file);

/** From `key=value` texts to the form's values, in which a repeated option has one a line. */
function pairs(options) {
  const values = {};
  for (const [key, value] of options.map((one) => one.split(/=(.*)/s)))
    values[key] = key in values ? `${values[key]}\n${value}` : value;
  return values;
}

function sheetPicker(sheets, chosen, onchange) {
  const option = (one) =>
    h(
      "option",
      { value: title(one), selected: one === chosen },
      `${one.sheet || one.file}: ${one.tables.length ? "read" : "passed over"}`,
    );
  const attributes = { "aria-label": "Show", oninput: stay, onchange };
  return field("Show", h("select", attributes, sheets.map(option)));
}

function grid({ cells, parts }, choose) {
  const head = (scope, line) => {
    const label = `${scope === "col" ? "Column" : "Row"} ${line}`;
    const attributes = { type: "button", "aria-label": label, onclick: () => choose(line) };
    return h("th", { scope }, h("button", attributes, line));
  };
  const cell = (text, part) => h("td", { "data-part": part || null, title: PARTS[part] }, text);
  const line = (texts, at) =>
    h(
      "tr",
      {},
      head("row", String(at + 1)),
      texts.map((text, column) => cell(text, parts[at][column])),
    );
  const top = h(
    "tr",
    {},
    h("td"),
    (cells[0] ?? []).map((_, at) => head("col", letters(at + 1))),
  );
  const label = { "aria-label": "Top of the sheet" };
  return h(
    "div",
    { class: "sheet", role: "group", tabindex: 0, ...label },
    h("table", label, h("thead", {}, top), h("tbody", {}, cells.map(line))),
  );
}

const legend = () =>
  h(
    "p",
    { class: "note sheet-legend" },
    Object.entries(PARTS).map(([part, words]) => h("span", { "data-part": part }, words)),
    "Click a row’s number or a column’s letter to correct it.",
  );

function tableRead({ options, remark, count: total, series }) {
  const line = (one) => [
    h("span", { class: "wrap" }, one.series),
    one.frequency,
    one.first_value,
    one.made_from.join(", ") || "No cell",
  ];
  const head = ["Series", "Frequency", "First value", "Name from"];
  return [
    note("As options: ", h("code", {}, options.join(" ")), remark && ` (${remark})`),
    table("Names and their cells", head, series.slice(0, MOST_NAMES).map(line), head.length),
    total > MOST_NAMES && note(`And ${count(total - MOST_NAMES, "more name")}.`),
  ];
}

const isRow = (line) => /^\d+$/.test(line);

const letters = (n) =>
  n ? letters(Math.floor((n - 1) / 26)) + String.fromCharCode(65 + ((n - 1) % 26)) : "";

const position = (line) =>
  isRow(line) ? Number(line) : [...line].reduce((n, one) => 26 * n + one.charCodeAt(0) - 64, 0);

/** A list such as `A,3-5` with that row or column added, or taken out if it is there. */
function toggled(list, line) {
  const lines = ((list ?? "").toUpperCase().match(/[^,\s]+/g) ?? []).flatMap((part) => {
    const [first, last] = part.split("-");
    if (!last) return [first];
    return d3.range(position(first), position(last) + 1).map(isRow(first) ? String : letters);
  });
  return (lines.includes(line) ? lines.filter((one) => one !== line) : [...lines, line]).join(",");
}

function startingAt(range, line) {
  const [, column, top, end] = /^([A-Z]+)(\d+):?(.*)/i.exec(range ?? "") ?? ["", "A", "1", ""];
  return isRow(line) ? `${column}${line}:${end}` : `${line}${top}:${end}`;
}
