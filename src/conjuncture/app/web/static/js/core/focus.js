// A page is drawn afresh on every change. The keyboard's place must outlast that.

let wanted = "";

/** Run `redraw`, and give the focus back to the control with the same id, or else to the page. */
export function keepingFocus(redraw) {
  const before = document.activeElement;
  redraw();
  if (document.activeElement === before) return;
  wanted = before.id;
  (before.isConnected ? before : document.querySelector("main")).focus({ preventScroll: true });
  reclaimFocus();
}

/** For a part that has loaded late, and may hold that control. */
export function reclaimFocus() {
  if (document.activeElement.tagName !== "MAIN") return;
  document.getElementById(wanted)?.focus({ preventScroll: true });
}
