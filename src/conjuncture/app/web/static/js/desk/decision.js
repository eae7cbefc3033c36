// A decision that goes on the record is asked about once more, with what it will do.

import { fill, h } from "../core/dom.js";
import { refresh } from "../core/link.js";
import { announce, empty, field, problem } from "../core/widgets.js";

const AUDITED = "Reason, for the audit log";

/**
 * A button that opens the question. `send` takes `{reason}` if `asksReason`, which may be the
 * field's label, and gives back the words that report what happened. `details` loads what must be
 * seen first.
 */
export function decision(label, { question, consequence, details, asksReason, primary, send }) {
  function open() {
    const reason = h("input", { maxlength: 2000 });
    const outcome = h("div");
    const confirm = h("button", { class: "primary", disabled: Boolean(details) }, label);
    const shown = details && h("div", { class: "details" }, empty("Working it out…"));
    details?.().then(
      (content) => {
        fill(shown, content);
        confirm.disabled = false;
      },
      (error) => {
        fill(shown, problem(error));
        if (error.status === 409) lookAgain();
      },
    );
    async function onsubmit(event) {
      event.preventDefault();
      confirm.disabled = true;
      try {
        const report = await send({ reason: reason.value });
        dialog.close();
        announce(report);
        refresh();
      } catch (error) {
        fill(outcome, problem(error));
        confirm.disabled = false;
        if (error.status === 409) lookAgain();
      }
    }
    // The page behind is out of date, so the same question must not be put again.
    function lookAgain() {
      confirm.remove();
      fill(cancel, "Look again").focus();
      dialog.addEventListener("close", refresh);
    }
    const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
    const form = h(
      "form",
      { onsubmit },
      h("h2", {}, question),
      h("p", {}, consequence),
      shown,
      asksReason && field(asksReason === true ? AUDITED : asksReason, reason),
      outcome,
      h("div", { class: "buttons" }, cancel, confirm),
    );
    const dialog = h("dialog", { "aria-label": question, onclose: () => dialog.remove() }, form);
    document.body.append(dialog);
    dialog.showModal();
  }
  return h("button", { class: primary && "primary", onclick: open }, label);
}

export const card = (title, content, decisions) =>
  h(
    "article",
    { class: "card" },
    h("h3", {}, title),
    content,
    h("div", { class: "buttons" }, decisions),
  );
