// The analyst's page for a stored definition: edit it, copy it, and retire or discard it.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { go } from "../core/link.js";
import { field, heading, note, row, section } from "../core/widgets.js";
import { decision } from "../desk/decision.js";
import { editor, idInput } from "../desk/editor.js";
import { discarding } from "../desk/publishing.js";

export async function definition({ index, indexes }) {
  const { text, stamp, trial } = await api.get(api.indexPath(index.id, "definition"));
  const standing = index.retired
    ? "It is retired. To run it again, write retired = false."
    : index.trial
      ? "Nothing freezes on this page."
      : "A change is previewed before it is stored, and alters no frozen value.";
  return [
    heading("Definition", `Version ${index.version} of ${index.id}. ${standing}`),
    await editor(index.id, { id: index.id, text, stamp }, { ...index, trial }),
    section("Copy it", copyForm(index)),
    index.trial
      ? section("Discard it", row(discarding(index, () => go({ page: "new", index: null }))))
      : !index.retired && section("Retire it", retirement(index, indexes)),
  ];
}

function copyForm(index) {
  const id = idInput("copy-id");
  function onsubmit(event) {
    event.preventDefault();
    go({ page: "new", id: id.value, copy: index.id });
  }
  return [
    h("form", { class: "row", onsubmit }, field("New id", id), h("button", {}, "Copy")),
    note("The copy is a trial, with a history of its own."),
  ];
}

function retirement({ id, title, stamp: seen }, indexes) {
  const others = indexes.filter((one) => one.id !== id && !one.trial && !one.retired);
  const successor = h(
    "select",
    { id: "successor" },
    h("option", { value: "" }, "None"),
    others.map((one) => h("option", { value: one.id }, one.title)),
  );
  const retire = decision("Retire", {
    question: `Retire ${title}?`,
    consequence: "Its runs stop, and any draft lapses. Its record stays readable.",
    send: async () => {
      await api.post(api.indexPath(id, "retire"), { seen }, { successor: successor.value || null });
      return `${title} is retired.`;
    },
  });
  return row(others.length > 0 && field("Successor", successor), retire);
}
