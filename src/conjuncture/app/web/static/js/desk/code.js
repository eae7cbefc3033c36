// A field for TOML, with line numbers and colours.

import { h } from "../core/dom.js";

const THEME = {
  "&": { maxHeight: "34rem", border: "1px solid var(--edge)", borderRadius: "4px" },
  "&.cm-focused": { outline: "2px solid #2a72b5", outlineOffset: "2px" },
  ".cm-scroller": { font: "0.85rem/1.4 ui-monospace, monospace", borderRadius: "4px" },
  ".cm-content, .cm-gutter": { minHeight: "12rem" },
  ".cm-gutters": { background: "var(--wash)", color: "var(--muted)" },
  ".cm-activeLine": { background: "#16436a0d" },
};

/** Left to the browser, this copies the colours into a style attribute, which the policy refuses. */
function typeOverSelection({ inputType, data }, view) {
  if (inputType !== "insertText" || data == null || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
  return true;
}

/** Gives the `element`, and `goTo`, which selects a line. `onchange` gets the whole text. */
export async function codeField(label, text, onchange) {
  // Loaded only now, since readers never need it.
  const cm = await import("../../vendor/codemirror/codemirror.min.js");
  const element = h("div", { id: "definition" });
  // In a shadow root it needs no <style> element, which the pages' security policy would refuse.
  const root = element.attachShadow({ mode: "open", delegatesFocus: true });
  const colours = cm.HighlightStyle.define([
    { tag: cm.tags.comment, color: "var(--muted)" },
    { tag: cm.tags.string, color: "var(--green)" },
    { tag: [cm.tags.atom, cm.tags.number], color: "var(--blue)", fontWeight: "600" },
  ]);
  const view = new cm.EditorView({
    doc: text,
    parent: root,
    root,
    extensions: [
      cm.lineNumbers(),
      cm.highlightActiveLine(),
      cm.highlightActiveLineGutter(),
      cm.highlightSpecialChars({ addSpecialChars: /[\u00a0\u202f]/ }),
      cm.history(),
      cm.keymap.of([...cm.defaultKeymap, ...cm.historyKeymap]),
      cm.StreamLanguage.define(cm.toml),
      cm.syntaxHighlighting(colours),
      cm.EditorView.lineWrapping,
      cm.EditorView.theme(THEME),
      cm.EditorView.contentAttributes.of({ "aria-label": label }),
      cm.EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
      cm.EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) onchange(state.doc.toString());
      }),
    ],
  });
  function goTo(number) {
    const { from, to } = view.state.doc.line(Math.min(number, view.state.doc.lines));
    const effects = cm.EditorView.scrollIntoView(from, { y: "center" });
    view.dispatch({ selection: { anchor: from, head: to }, effects });
    view.focus();
  }
  return { element, goTo };
}
