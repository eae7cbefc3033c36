// The dashboard's entry: whenever the link changes, load what it names and show it.

import { FONT } from "./charts/style.js";
import { fill } from "./core/dom.js";
import { keepingFocus } from "./core/focus.js";
import { pin, state } from "./core/link.js";
import { load } from "./frame/content.js";
import { masthead } from "./frame/masthead.js";

const main = document.getElementById("page");
// Charts measure their labels, so they wait for the font. Without it they use the fallback.
const fontLoaded = document.fonts.load(`1em ${FONT}`).catch(() => null);
let turn = 0;
let shown = null;

async function show() {
  const mine = ++turn;
  main.setAttribute("aria-busy", "true");
  const [{ context, body }] = await Promise.all([load(state()), fontLoaded]);
  if (mine === turn) keepingFocus(() => draw(context, body));
}

function draw(context, body) {
  const { page, index, report } = context;
  // Which index a bare link opens can change, and a copied link must not.
  if (index) pin({ index: index.id });
  if (page.ofOneVintage && report) pin({ vintage: report.vintage.number });
  const place = `${page.name} ${index?.id}`;
  // Parts that load later would otherwise let the page shrink and jump under the reader.
  main.style.minHeight =
    place === shown ? `${Math.min(main.offsetHeight, scrollY + innerHeight)}px` : "";
  fill(document.getElementById("masthead"), masthead(context));
  fill(main, body).removeAttribute("aria-busy");
  document.title = [page.title, index?.title, "Conjuncture"].filter(Boolean).join(" · ");
  if (shown && place !== shown) scrollTo(0, 0);
  shown = place;
}

/** A quick answer may come between the two clicks, and the second would then start another job. */
function ignoreSecondClick(event) {
  if (event.detail < 2 || !event.target.closest("button")) return;
  event.preventDefault();
  event.stopPropagation();
}

addEventListener("click", ignoreSecondClick, { capture: true });
addEventListener("refresh", show);
addEventListener("popstate", show);
// Without D3 nothing can be drawn, and the page already says that a script is missing.
if (globalThis.d3) show();
