// A report whose sentences and tables the service has written, set as a printable document.

import { h } from "../core/dom.js";
import { long } from "../core/periods.js";
import { note, section, table } from "../core/widgets.js";

export const printButton = () =>
  h("button", { class: "primary", onclick: () => print() }, "Print or save as PDF");

export const paper = ({ index, vintage }, title, ...children) =>
  h(
    "article",
    { class: "paper" },
    h(
      "div",
      { class: "nameplate" },
      h("b", {}, index.title),
      h("span", {}, `Vintage ${vintage.number} · ${long(vintage.as_of)}`),
    ),
    h("h1", {}, title),
    children,
  );

export const sections = (all) =>
  all.map(({ title, paragraphs, tables, notes }) =>
    section(
      title,
      paragraphs.map((text) => h("p", {}, text)),
      tables.map(({ caption, head, rows, numbers_from }) => table(caption, head, rows, numbers_from)),
      notes.map((text) => note(text)),
    ),
  );
