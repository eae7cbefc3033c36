// The analyst's way to a new index: upload, a proposed definition to edit, and on to its preview.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { go, link, state } from "../core/link.js";
import { empty, field, heading, note, problem, section, warning } from "../core/widgets.js";
import { trial } from "../desk/trial.js";
import { uploadForm } from "../desk/upload.js";
import { startPreview } from "./preview.js";

/** By job. What was typed outlasts a redraw, and a visit to the preview. */
const edits = new Map();

export async function founding({ indexes, me }) {
  const series = await api.list("v1/series", "series");
  const { job, id } = state();
  return [
    heading("New index", "From your files to a first publication. Nothing freezes on this page."),
    section(
      "1. Upload the series",
      uploadForm(me),
      series.length > 0 &&
        note(`Stored: ${series.length} series. `, link({ page: "series" }, {}, "See them")),
    ),
    section(
      "2. Propose a definition",
      series.length ? proposalForm(series, indexes) : empty("No series is stored yet."),
    ),
    job &&
      id &&
      section(
        "3. Check the definition",
        trial(job, "Comparing the series…", (result) => editor(job, id, result, indexes)),
      ),
  ];
}

const hasPublished = (indexes, id) => indexes.some((one) => one.id === id && one.latest_vintage);

const taken = (id) => ({ message: `the index “${id}” has already published: choose another id` });

function proposalForm(series, indexes) {
  const quarterly = series.filter((one) => one.frequency === "quarterly").map((one) => one.id);
  const likely = quarterly.length === 1 ? quarterly[0] : quarterly.find((one) => /gdp/i.test(one));
  const chosen = state().id ? state().anchor : likely;
  const id = h("input", {
    id: "new-id",
    required: true,
    value: state().id,
    pattern: "[A-Za-z0-9][A-Za-z0-9_\\-]{0,62}",
    title: "Letters, digits, hyphens and underscores",
    spellcheck: "false",
  });
  const anchor = h(
    "select",
    { id: "anchor" },
    h("option", { value: "" }, "None"),
    quarterly.map((name) => h("option", { value: name, selected: name === chosen }, name)),
  );
  const outcome = h("div");
  async function onsubmit(event) {
    event.preventDefault();
    const wanted = { id: id.value, anchor: anchor.value || null };
    try {
      if (hasPublished(indexes, wanted.id)) throw taken(wanted.id);
      go({ ...wanted, job: (await api.post("v1/proposals", {}, wanted)).id });
    } catch (error) {
      fill(outcome, problem(error));
    }
  }
  return [
    h(
      "form",
      { class: "row", onsubmit },
      field("Id", id),
      field("Anchor", anchor),
      h("button", { id: "propose" }, "Propose"),
    ),
    note("The anchor is real GDP, in levels. It guides the choice, and sets the size of growth."),
    outcome,
  ];
}

function editor(job, id, { definition, warnings }, indexes) {
  const oninput = () => edits.set(job, text.value);
  const text = h(
    "textarea",
    { id: "definition", rows: 24, spellcheck: "false", oninput },
    edits.get(job) ?? definition,
  );
  const outcome = h("div");
  async function onsubmit(event) {
    event.preventDefault();
    try {
      if (hasPublished(indexes, id)) throw taken(id);
      const defined = await api.put(api.indexPath(encodeURIComponent(id)), text.value);
      const onward = () => startPreview(id);
      if (!defined.warnings.length) return await onward();
      const anyway = h("button", { type: "button", onclick: onward }, "Preview all the same");
      fill(outcome, defined.warnings.map((words) => warning(words)), anyway);
    } catch (error) {
      fill(outcome, problem(error));
    }
  }
  return h(
    "form",
    { class: "editor", onsubmit },
    warnings.map((words) => warning(words)),
    field("Definition", text),
    outcome,
    note(
      "Once it is defined, the next release of one of its series publishes it. To prevent that, " +
        'add schedule = "manual" under its id.',
    ),
    h("button", { id: "define", class: "primary" }, "Define and preview"),
  );
}
