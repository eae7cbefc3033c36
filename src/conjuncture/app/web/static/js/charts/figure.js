// What surrounds any chart: its title, its notes and its downloads.

import { fill, h, save } from "../core/dom.js";
import { action } from "../core/widgets.js";
import { csv, png } from "./downloads.js";

/** The width of the text on an A4 or Letter page, in CSS pixels. */
export const PAPER_WIDTH = 686;

/** Draws again whenever its width changes, so that the type keeps its size. */
class ChartArea extends HTMLElement {
  #width;
  #observer = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));

  connectedCallback() {
    this.fit();
    this.#observer.observe(this);
  }

  disconnectedCallback() {
    this.#observer.disconnect();
  }

  fit(width = this.clientWidth) {
    if (!width || width === this.#width) return;
    this.#width = width;
    fill(this, this.draw(width));
  }
}
customElements.define("chart-area", ChartArea);

// No script runs while a page is laid out for paper, so its widths are worked out beforehand.
const areas = () => document.querySelectorAll("chart-area");
const across = (area) => area.closest(".columns")?.childElementCount ?? 1;
export function fitCharts(pageWidth) {
  for (const area of areas()) area.fit(pageWidth / across(area));
}
addEventListener("beforeprint", () => fitCharts(PAPER_WIDTH));
addEventListener("afterprint", () => {
  for (const area of areas()) area.fit();
});

/**
 * `chart` has a `name` and an `origin` for its files, a `title` and `subtitle`, its `table` of
 * values and `draw(width, height)`; and optionally `notes`, a `lead` figure and one more `option`.
 */
export function figure(chart) {
  const { title, subtitle, lead, option, draw } = chart;
  const notes = (chart.notes ?? []).filter(Boolean).join(" ");
  const file = `${chart.origin.file}-${chart.name}`;
  const download = (kind, make) =>
    action(kind, async () => save(await make(), `${file}.${kind.toLowerCase()}`), {
      class: "quiet",
      "aria-label": `Download ${title} as ${kind}`,
    });
  const downloads = [
    download("CSV", () => csv(chart.table)),
    download("PNG", () => png(chart, notes)),
  ];
  return h(
    "figure",
    { "aria-label": title },
    h("figcaption", {}, h("b", {}, title), h("span", {}, subtitle), lead),
    Object.assign(h("chart-area"), { draw }),
    h(
      "div",
      { class: "below" },
      h("p", { class: "note" }, notes),
      h("div", { class: "tools" }, downloads, option),
    ),
  );
}
