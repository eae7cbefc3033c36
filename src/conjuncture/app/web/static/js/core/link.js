// The state of the page is its query string, so that any view can be bookmarked or sent.

import { h } from "./dom.js";

const SHARED = ["index", "vintage", "years", "scale"];
/** The earlier vintage holds for all the pages of one index. */
const SHARED_BY_PAGES = [...SHARED, "from"];

export const state = () => Object.fromEntries(new URLSearchParams(location.search));

/** Null removes a parameter. Another page or index drops the choices that were its own. */
export function href(changes) {
  const leaving = "page" in changes || "index" in changes;
  const shared = "index" in changes ? SHARED : SHARED_BY_PAGES;
  const kept = Object.entries(state()).filter(
    ([name]) => !leaving || name === "page" || shared.includes(name),
  );
  const next = Object.entries({ ...Object.fromEntries(kept), ...changes });
  const query = String(new URLSearchParams(next.filter(([, value]) => value != null)));
  return query ? `?${query}` : "./";
}

export function go(changes) {
  const address = new URL(href(changes), location.href);
  if (address.search !== location.search) history.pushState(null, "", address);
  refresh();
}

/** Write into the link what was chosen by default, so that it means the same to the next reader. */
export function pin(changes) {
  const query = new URLSearchParams({ ...changes, ...state() });
  history.replaceState(null, "", `?${query}`);
}

/** Load and draw the page again. */
export const refresh = () => dispatchEvent(new Event("refresh"));

/** A real link, which opens in a new tab as well as in place. */
export function link(changes, attributes, ...children) {
  function onclick(event) {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(changes);
  }
  return h("a", { ...attributes, href: href(changes), onclick }, children);
}
