// The pieces that pages are made of.

import { fill, h } from "./dom.js";
import { reclaimFocus } from "./focus.js";
import { sentence } from "./format.js";
import { go, refresh } from "./link.js";

const ANNOUNCEMENT_MS = 8000;
let announcementTimer;

export const section = (title, ...children) => h("section", {}, h("h2", {}, title), children);

export const heading = (title, ...standfirst) =>
  h("header", { class: "heading" }, h("h1", {}, title), h("p", {}, standfirst));

export const note = (...children) => h("p", { class: "note" }, children);

export const empty = (...children) => h("p", { class: "empty" }, children);

export const warning = (...children) => h("p", { class: "warning" }, children);

export const tag = (status, words = status) =>
  h("span", { class: "tag", "data-status": status }, words);

export const row = (...children) => h("div", { class: "row" }, children);

export const columns = (...children) => h("div", { class: "columns" }, children);

export const field = (label, control) =>
  h("label", { class: "field" }, h("span", {}, label), control);

export const problem = (error) =>
  h("p", { class: "problem", role: "alert" }, sentence(error.message));

export const retry = () => h("button", { onclick: refresh }, "Try again");

/** Terms and what they stand for, from pairs. */
export function facts(pairs) {
  const pair = ([term, text]) => h("div", {}, h("dt", {}, term), h("dd", {}, text));
  return h("dl", { class: "facts" }, pairs.filter(Boolean).map(pair));
}

/** The first cell heads its row. Cells are numbers, set to the right, from column `numbersFrom`. */
export function table(caption, head, rows, numbersFrom = 1) {
  const cell = (name, scope, content, at) =>
    h(name, { scope, class: at >= numbersFrom && "number" }, content);
  const line = (cells) =>
    h(
      "tr",
      {},
      cells.map((content, at) => cell(at ? "td" : "th", !at && "row", content, at)),
    );
  const top = h(
    "tr",
    {},
    head.map((content, at) => cell("th", "col", content, at)),
  );
  return h(
    "div",
    { class: "table", role: "group", "aria-label": caption, tabindex: 0 },
    h("table", { "aria-label": caption }, h("thead", {}, top), h("tbody", {}, rows.map(line))),
  );
}

/** A menu of `[value, words]` that sets one parameter of the link, and `also` beside it. */
export function picker(label, parameter, options, chosen, also = {}) {
  const onchange = (event) => go({ ...also, [parameter]: event.target.value || null });
  const option = ([value, words]) =>
    h("option", { value, selected: String(value) === String(chosen) }, words);
  return field(label, h("select", { id: `pick-${parameter}`, onchange }, options.map(option)));
}

/** A button that rests while its work runs, and says so if that fails. */
export function action(label, work, attributes = {}) {
  async function onclick({ currentTarget: button }) {
    // Not `disabled`, which would throw the keyboard's focus off it.
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = "true";
    try {
      await work();
    } catch (error) {
      announce(sentence(error.message), "failure");
    } finally {
      button.ariaDisabled = null;
    }
  }
  return h("button", { type: "button", ...attributes, onclick }, label);
}

/** A part that loads on its own, so that its delay or failure spares the rest of the page. */
export function later(loading) {
  const place = h("div", { "aria-busy": "true" }, empty("Loading…"));
  loading
    .catch((error) => [problem(error), retry()])
    .then((content) => {
      fill(place, content).removeAttribute("aria-busy");
      reclaimFocus();
    });
  return place;
}

export function announce(message, tone = "success") {
  const place = document.getElementById("announcement");
  fill(place, h("p", { class: tone }, message));
  clearTimeout(announcementTimer);
  announcementTimer = setTimeout(() => fill(place), ANNOUNCEMENT_MS);
}
