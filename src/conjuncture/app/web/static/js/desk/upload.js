// Uploading files: a preview first, and nothing is stored until it is confirmed.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { count } from "../core/format.js";
import { refresh } from "../core/link.js";
import { action, announce, empty, field, note, problem } from "../core/widgets.js";
import { fileOptions } from "./file-options.js";
import { effectInWords, fresh, previewCard } from "./upload-preview.js";

const forms = new Map();

/** One form for each key, kept so that a job's end does not wipe a preview that is being read. */
export function uploadForm(me) {
  if (!forms.has(me.id)) forms.set(me.id, build());
  return forms.get(me.id);
}

function build() {
  const picker = h("input", { id: "files", type: "file", multiple: true, required: true });
  const fieldsets = h("div", { class: "upload" });
  const outcome = h("div", { "aria-live": "polite" });
  let chosen = [];
  let current = null;

  /** A preview holds only for the choices that it was made with. */
  function discard() {
    current = null;
    fill(outcome);
  }
  function choose(files) {
    chosen = [...files].map(fileOptions);
    fill(
      fieldsets,
      chosen.map((one) => one.element),
    );
    discard();
  }
  async function preview() {
    const send = sender(chosen);
    current = send;
    const store = async () => {
      announce(stored(await send(false)));
      form.reset();
      refresh();
    };
    const buttons = {
      store: action("Store", store, { class: "primary" }),
      discard: action("Discard", () => form.reset()),
      redate: (names) => action("Date it today", () => redate(names)),
    };
    fill(outcome, empty("Reading…"));
    const content = await send(true).then((found) => previewCard(found, buttons), refusal);
    if (current === send) fill(outcome, content);
  }
  function redate(names) {
    for (const { file, date } of chosen)
      if (names.some((name) => name.startsWith(file.name)) || chosen.length === 1)
        date.value = new Date().toISOString().slice(0, 10);
    return preview();
  }
  /** The remedy is usually an option of the file that the message names. */
  function refusal(error) {
    for (const { file, options } of chosen)
      if (error.message.includes(file.name)) options.open = true;
    return problem(error);
  }
  function onsubmit(event) {
    event.preventDefault();
    preview();
  }
  picker.addEventListener("change", () => choose(picker.files));
  const form = h(
    "form",
    { class: "upload", onsubmit, oninput: discard, onreset: () => choose([]) },
    field("Files", picker),
    note("A table as the agency gives it: CSV, Excel, JSON, SDMX or a zip of them."),
    fieldsets,
    h("button", { id: "preview" }, "Preview"),
  );
  return h("div", { class: "upload" }, form, outcome);
}

function sender(chosen) {
  const body = new FormData();
  for (const [at, { file, date, settings }] of chosen.entries()) {
    body.append("file", file);
    body.append(`released_at.${at + 1}`, date.value);
    for (const setting of settings()) body.append(`set.${at + 1}`, setting);
  }
  return (dry_run) => api.post("v1/releases", { dry_run }, body);
}

function stored({ releases, indexes }) {
  const added = fresh(releases).length;
  if (!added) return "This was stored in the meantime, so nothing was added.";
  return [`Stored ${count(added, "release")}.`, ...indexes.map(effectInWords)].join(" ");
}
