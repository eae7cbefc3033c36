// Signing in: at the institution's provider, if the operator has set one up, or with a key.

import { signInState } from "../core/account.js";
import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { go, state } from "../core/link.js";
import { field, heading, note, problem, row, section } from "../core/widgets.js";

// The link carries only the cause, so that nobody can put words of their own on this page.
const REFUSALS = new Map([
  ["state", "The sign-in took too long, or began in another browser. Try again."],
  ["denied", "The sign-in was cancelled, or the provider refused it."],
  ["provider", "The provider cannot be reached, or is set up wrongly. The operator's log says why."],
  ["token", "The provider's answer could not be accepted. The operator's log says why."],
  ["role", "Your account has no role here. Ask your administrator for one."],
]);

/** `reason` says why one must sign in. The page that was asked for follows. */
export async function signIn(reason, reasonWithProvider = reason) {
  const provider = await signInState().catch(() => null);
  if (!provider?.url) return [heading("Sign in", reason), keyForm()];
  const refusal = REFUSALS.get(state().refused);
  function onclick() {
    // A key would be sent beside the cookie, and count in its place.
    api.key.forget();
    location.assign(`${provider.url}?${new URLSearchParams({ next: location.search })}`);
  }
  return [
    heading("Sign in", reasonWithProvider),
    refusal && problem({ message: refusal }),
    row(h("button", { class: "primary", onclick }, `Sign in with ${provider.label}`)),
    section(
      "Or with a key",
      provider.required_for_approval && note("A key cannot approve a draft here."),
      keyForm(),
    ),
  ];
}

function keyForm() {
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
      go({ ask: null, refused: null });
    } catch (error) {
      api.key.forget();
      fill(outcome, problem(error));
    }
  }
  return [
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
