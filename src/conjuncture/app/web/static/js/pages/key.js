// Signing in with a key.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { go } from "../core/link.js";
import { field, heading, note, problem } from "../core/widgets.js";

/** `reason` says why a key is wanted. The page that was asked for follows. */
export function signIn(reason) {
  const input = h("input", {
    id: "key",
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: "\\s*[!-~]+\\s*",
  });
  const outcome = h("div");
  async function onsubmit(event) {
    event.preventDefault();
    api.key.set(input.value.trim());
    try {
      await api.get("v1/me");
      go({ ask: null });
    } catch (error) {
      api.key.forget();
      fill(outcome, problem(error));
    }
  }
  return [
    heading("Sign in", reason),
    h(
      "form",
      { class: "row", onsubmit },
      field("Key", input),
      h("button", { class: "primary" }, "Sign in"),
    ),
    outcome,
    note(
      "Only this tab keeps the key, until you close it or sign out. " +
        "An administrator makes one with ",
      h("code", {}, "conjuncture keys create --role analyst"),
      ".",
    ),
  ];
}
