// The top of every page: the index, the vintage, the pages, and who is signed in.

import { endOwnSession, hasSession } from "../core/account.js";
import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { go, link, state } from "../core/link.js";
import { action, picker } from "../core/widgets.js";
import { vintageOptions } from "./controls.js";
import { PAGES, isAnalyst } from "./pages.js";

/** `context` holds as much as could be loaded. */
export function masthead({ page, me, indexes, index, vintages }) {
  const titles = indexes?.map(({ id, title, trial }) => [id, trial ? `${title} (trial ${id})` : title]);
  const tabs = PAGES.filter((one) => !one.hasNoTab && (!one.forAnalysts || isAnalyst(me)));
  const tab = (one) =>
    link({ page: one.name }, { "aria-current": one === page && "page" }, one.title);
  return [
    h(
      "div",
      { class: "top" },
      link({ page: null, vintage: null }, { class: "brand" }, "Conjuncture"),
      index && !page.ofAllIndexes && picker("Index", "index", titles, index.id, { vintage: null }),
      vintages?.length > 0 &&
        picker(
          "Vintage",
          "vintage",
          [["", `Latest (${vintages.at(-1).number})`], ...vintageOptions(vintages)],
          state().vintage ?? "",
        ),
      h("div", { class: "account" }, me ? signedIn(me) : link({ ask: "key" }, {}, "Sign in")),
    ),
    indexes && h("nav", { "aria-label": "Pages" }, tabs.map(tab)),
  ];
}

function signedIn(me) {
  const who = `${me.name} (${me.role})`;
  function signOut() {
    if (hasSession(me)) return endOwnSession(me);
    api.key.forget();
    go({ page: null });
  }
  return [
    h("span", {}, hasSession(me) ? link({ page: "sessions" }, {}, who) : who),
    action("Sign out", signOut, { class: "quiet" }),
  ];
}
