// Starting a preview, and the decisions that follow from one.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { go, state } from "../core/link.js";
import { note, warning } from "../core/widgets.js";
import { decision } from "./decision.js";
import { edits } from "./edits.js";

/** With `text`, it is a preview of that definition in place of the stored one. */
export async function startPreview(index, query, text) {
  const job = await api.post(api.indexPath(index, "preview"), query, text);
  const change = text === undefined ? null : "yes";
  go({ page: "preview", index, vintage: null, job: job.id, change, years: "all" });
}

/** It names the preview, so that nothing but what is on the page can freeze. */
export function publication(index, found) {
  const { definition, method, vintage, freezes, problems, new: isNew } = found;
  if (problems.length || !(isNew || index.trial)) return null;
  if (method && method !== index.method)
    return warning(`This is a preview of method ${method}. The index runs method ${index.method}.`);
  if (definition !== index.version || (isNew && vintage <= index.latest_vintage))
    return warning("The index has changed since this preview. Preview it again.");
  const preview = Number(state().job);
  const consequences = [
    index.trial && "The trial becomes an index, which runs by its schedule.",
    index.trial &&
      index.latest_vintage &&
      `It keeps the ${count(index.latest_vintage, "vintage")} that it made as a trial.`,
    `This freezes ${count(freezes.length, "month")}. A vintage cannot be taken back.`,
    index.gated && "It is first a draft, if it must wait for approval or for its time.",
  ];
  return decision("Publish", {
    question: `Publish vintage ${vintage} of ${index.title}?`,
    consequence: consequences.filter(Boolean).join(" "),
    primary: true,
    send: async () => {
      const job = await api.post(api.indexPath(index.id, "vintages"), {}, { preview });
      go({ run: job.id });
      return "The run is queued.";
    },
  });
}

/** It stores the text that was checked, whatever has been typed since. */
export function redefinition(index, { text, stamp: seen }) {
  return decision("Redefine", {
    question: `Redefine ${index.title}?`,
    consequence:
      "Frozen months stay as they are. The new version applies from the next run, and replaces " +
      "any draft that waits.",
    primary: true,
    send: async () => {
      const { version } = await api.put(api.indexPath(index.id), { seen }, text);
      if (edits.get(index.id)?.text === text) edits.forget(index.id);
      go({ page: "definition", years: null });
      return `${index.title} has version ${version}.`;
    },
  });
}

export function differences({ differences: lines }) {
  if (!lines.length) return note("No setting differs from the stored definition.");
  const line = (text) => h(text.startsWith("+") ? "ins" : "del", {}, text);
  return h("pre", { class: "differences", tabindex: 0 }, lines.map(line));
}

export const discarding = ({ id, title, stamp: seen }, then = () => {}) =>
  decision("Discard", {
    question: `Discard the trial ${title}?`,
    consequence: "Its definition and all that it has computed are deleted. Its id is then free.",
    send: async () => {
      await api.post(api.indexPath(id, "discard"), { seen });
      edits.forget(id);
      then();
      return `The trial ${title} is discarded.`;
    },
  });
