// What was typed in an editor. It outlasts a reload, and belongs to its tab alone.

import * as api from "../core/api.js";
import { go } from "../core/link.js";

const slot = (name) => `conjuncture-edit ${location.pathname} ${name}`;

/** An edit is `{id, text, stamp}`: the stamp is that of the definition `id` on which it builds. */
export const edits = {
  get: (name) => JSON.parse(sessionStorage.getItem(slot(name))),
  set: (name, edit) => sessionStorage.setItem(slot(name), JSON.stringify(edit)),
  forget: (name) => sessionStorage.removeItem(slot(name)),
};

/** Go to an index's editor, with `addition` at the end of its text. */
export async function openEditor(id, addition) {
  const { text, stamp } = edits.get(id) ?? (await api.get(api.indexPath(id, "definition")));
  edits.set(id, { id, stamp, text: `${text.trimEnd()}\n\n${addition}` });
  go({ page: "definition", index: id, vintage: null });
}
