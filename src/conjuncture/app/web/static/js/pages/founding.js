// The analyst's way to a new index: upload, a definition to edit, and on to its preview.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { go, link, state } from "../core/link.js";
import * as widgets from "../core/widgets.js";
import { editor, idInput } from "../desk/editor.js";
import { discarding, startPreview } from "../desk/publishing.js";
import { uploadForm } from "../desk/upload.js";
import { whenDone } from "../desk/waiting.js";
import { comparisonForm } from "./comparison.js";

const { action, empty, field, heading, note, problem, section, table, warning } = widgets;
const A_TRIAL = "It is stored as a trial: only analysts see it, and it never runs by itself.";

export async function founding({ indexes, me }) {
  const { job, id, copy, blank } = state();
  if (id && copy) return copying(id, copy);
  const series = await api.list("v1/series", "series");
  const trials = indexes.filter((one) => one.trial);
  const proposed = async ({ definition, warnings }) => [
    warnings.map((words) => warning(words)),
    await newEditor(`job ${job}`, id, definition),
  ];
  return [
    heading("New index", "From your files to a first publication. Nothing freezes on this page."),
    trials.length > 0 && section("Trials", trialsTable(trials), comparisonForm(indexes)),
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
    id &&
      (job || blank) &&
      section(
        "3. Check the definition",
        job
          ? whenDone(job, "Comparing the series…", proposed)
          : await newEditor("blank", id, outline(id, state().anchor, series)),
      ),
  ];
}

async function newEditor(source, id, text) {
  return [await editor(`new ${id} ${source}`, { id, text, stamp: 0 }), note(A_TRIAL)];
}

async function copying(id, from) {
  const path = api.indexPath(encodeURIComponent(from), "definition");
  const { text } = await api.get(path, { copy_as: id });
  return [heading("New index", `A copy of ${from}.`), await newEditor(`copy ${from}`, id, text)];
}

/** A definition to fill in. A string in JSON is one in TOML too. */
function outline(id, anchor, series) {
  const setting = (name, value) => `${name} = ${JSON.stringify(value)}\n`;
  const monthly = series.filter((one) => one.frequency === "monthly").slice(0, 2);
  return [
    setting("id", id),
    setting("model", "markov-switching"),
    anchor ? setting("anchor", anchor) : "",
    "\n# One table for each series. These are only the first that are stored.",
    ...monthly.map((one) => `\n[[component]]\n${setting("series", one.id)}`),
  ].join("");
}

function trialsTable(trials) {
  const line = (trial) => [
    link({ page: "definition", index: trial.id }, {}, trial.id),
    h("span", { class: "wrap" }, trial.definition.title),
    h("span", { class: "wrap" }, trial.series.join(", ")),
    h(
      "div",
      { class: "buttons" },
      action("Preview it", () => startPreview(trial.id, { seen: trial.stamp })),
      discarding(trial),
    ),
  ];
  return table("Trials", ["Id", "Title", "Series", "Actions"], trials.map(line), Infinity);
}

function proposalForm(series, indexes) {
  const quarterly = series.filter((one) => one.frequency === "quarterly").map((one) => one.id);
  const likely = quarterly.length === 1 ? quarterly[0] : quarterly.find((one) => /gdp/i.test(one));
  const chosen = state().id ? state().anchor : likely;
  const id = idInput("new-id", state().id);
  const anchor = h(
    "select",
    { id: "anchor" },
    h("option", { value: "" }, "None"),
    quarterly.map((name) => h("option", { value: name, selected: name === chosen }, name)),
  );
  const outcome = h("div");
  const begin = (source) => async () => {
    if (!id.reportValidity()) return;
    const wanted = { id: id.value, anchor: anchor.value || null };
    try {
      if (indexes.some((one) => one.id === wanted.id && !one.trial))
        throw new Error(`there is already an index “${wanted.id}”: choose another id`);
      go({ ...wanted, job: null, blank: null, ...(await source(wanted)) });
    } catch (error) {
      fill(outcome, problem(error));
    }
  };
  const proposal = async (wanted) => ({ job: (await api.post("v1/proposals", {}, wanted)).id });
  const propose = action("Propose", begin(proposal), { id: "propose", type: "submit" });
  return [
    h(
      "form",
      { class: "row", onsubmit: (event) => event.preventDefault() },
      field("Id", id),
      field("Anchor", anchor),
      propose,
      action("Write my own", begin(() => ({ blank: "yes" }))),
    ),
    note("The anchor is real GDP, in levels. It guides the choice, and sets the size of growth."),
    outcome,
  ];
}
