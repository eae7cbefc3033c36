// Editing a definition, and the way on from there to its preview.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { link, refresh } from "../core/link.js";
import { action, note, problem, warning } from "../core/widgets.js";
import { codeField } from "./code.js";
import { decision } from "./decision.js";
import { edits } from "./edits.js";
import { differences, redefinition, startPreview } from "./publishing.js";

const ID = "[A-Za-z0-9][A-Za-z0-9_\\-]{0,62}";
const TRIAL_LINE = /^trial\s*=\s*true.*\n?/m;

const idIn = (text) => text.match(new RegExp(`^\\s*id\\s*=\\s*["'](${ID})["']`, "m"))?.[1];

/**
 * `original` is `{id, text, stamp}`, and changes to it are kept under `name`.
 * `index` is the stored one that is being edited. Without it, the text makes a new trial.
 */
export async function editor(name, original, index = null) {
  const edit = edits.get(name) ?? { ...original };
  const outcome = h("div", { class: "outcome" });
  const code = await codeField("Definition", edit.text, (text) => {
    edit.text = text;
    edits.set(name, edit);
    if (index?.retired) fill(outcome);
  });
  const again = (change) => () => {
    change();
    refresh();
  };
  const revert = again(() => edits.forget(name));
  let attempted = edit.id;

  async function storeTrial(id, despiteWarnings) {
    attempted = id;
    const seen = id === edit.id ? edit.stamp : 0;
    const { stamp, warnings } = await api.put(api.indexPath(id), { seen, trial: true }, edit.text);
    Object.assign(edit, { id, stamp });
    if (index) edits.forget(name);
    else edits.set(name, edit);
    if (despiteWarnings || !warnings.length) return startPreview(id, { seen: stamp });
    offerAnyway(warnings, () => storeTrial(index ? id : (idIn(edit.text) ?? id), true));
  }

  async function previewChange(despiteWarnings) {
    attempted = index.id;
    const { text, stamp: seen } = edit;
    const checked = await api.put(api.indexPath(index.id), { seen, dry_run: true }, text);
    if (checked.retired) {
      const change = { text, stamp: seen, differences: checked.differences };
      const why = note("A retired index publishes nothing, so there is no preview.");
      return fill(outcome, why, differences(change), redefinition(index, change));
    }
    if (despiteWarnings || !checked.warnings.length) return startPreview(index.id, { seen }, text);
    offerAnyway(checked.warnings, () => previewChange(true));
  }

  function offerAnyway(warnings, work) {
    const anyway = action("Preview all the same", () => work().catch(refuse));
    fill(outcome, warnings.map((words) => warning(words)), anyway);
  }

  async function refuse(error) {
    const typed = idIn(edit.text);
    const asNew = () => storeTrial(typed, false).catch(refuse);
    const renamed = index && typed && typed !== edit.id && error.status === 422;
    fill(
      outcome,
      problem(error),
      renamed && action(`Store it as the trial “${typed}”`, asNew),
      error.status === 409 && (await conflict(attempted)),
    );
    if (error.line) code.goTo(error.line);
  }

  /** Nothing typed is lost, and nothing is overwritten until the other text has been shown. */
  async function conflict(id) {
    const stored = await api.get(api.indexPath(id, "definition")).catch(() => null);
    const overwrite = (stamp) => () => {
      Object.assign(edit, { id, stamp });
      return storeTrial(id, false).catch(refuse);
    };
    if (!stored) return action("Store it as a new trial", overwrite(0));
    if (id === edit.id && stored.stamp === edit.stamp) return null;
    const theirs = [note("It is now stored like this:"), h("pre", { tabindex: 0 }, stored.text)];
    if (id !== index?.id) {
      const open = link({ page: "definition", index: id }, {}, "open the stored definition");
      const replace = stored.trial && action("Replace that trial", overwrite(stored.stamp));
      return [theirs, note("Give your text another id, or ", open, "."), replace];
    }
    const keep = again(() => {
      const text = stored.trial ? edit.text : edit.text.replace(TRIAL_LINE, "");
      edits.set(name, { id, text, stamp: stored.stamp });
    });
    const choices = [action("Edit that", revert), action("Keep my text", keep)];
    return [theirs, h("div", { class: "buttons" }, choices)];
  }

  const [label, work] =
    index && !index.trial
      ? [index.retired ? "Check the change" : "Preview the change", previewChange]
      : ["Define and preview", () => storeTrial(index ? edit.id : (idIn(edit.text) ?? edit.id))];
  if (index && edit.stamp !== original.stamp)
    fill(outcome, warning("It has changed since you began these edits."), await conflict(index.id));
  return h(
    "div",
    { class: "editor" },
    code.element,
    outcome,
    h(
      "div",
      { class: "buttons" },
      action(label, () => work().catch(refuse), { id: "define", class: "primary" }),
      decision("Drop my edits", {
        question: "Drop your edits?",
        consequence: "The text goes back to what this page began with.",
        send() {
          edits.forget(name);
          return "Your edits are dropped.";
        },
      }),
    ),
  );
}

export const idInput = (id, value) =>
  h("input", {
    id,
    value,
    required: true,
    pattern: ID,
    title: "Letters, digits, hyphens and underscores",
    spellcheck: "false",
  });
