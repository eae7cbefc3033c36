// Accepting and withdrawing a release. The last ruling stands, so each undoes the other.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { long } from "../core/periods.js";
import { decision } from "./decision.js";

const USED = "What an index then freezes cannot be changed.";

export const accept = (release) =>
  ruling(release, "accept", "Accept", `The held indexes will use its values. ${USED}`);

export const withdraw = (release) =>
  ruling(
    release,
    "withdraw",
    "Withdraw",
    "Every later run will leave it out, and the indexes that use it run again. Months that froze " +
      "on it stay frozen. It stays on record, and can be brought back.",
  );

/** Bringing back accepts it, so what it was suspected of must be read again. */
function bringBack(release) {
  const doubts = release.suspicions.map((reason) => `It was suspect: ${reason}. `).join("");
  const consequence = `${doubts}It will count as accepted, and nothing in it will hold an index.`;
  return ruling(release, "accept", "Bring back", `${consequence} ${USED}`);
}

/** For a row of a table. */
export function otherRulings(release) {
  const buttons =
    release.status === "withdrawn"
      ? [bringBack(release)]
      : [release.status === "suspect" && accept(release), withdraw(release)].filter(Boolean);
  for (const button of buttons) {
    button.className = "quiet";
    button.ariaLabel = `${button.textContent} release ${release.id}`;
  }
  return h("span", { class: "buttons" }, buttons);
}

function ruling({ id, name, stamp: seen }, route, label, consequence) {
  return decision(label, {
    question: `${label} release ${id}?`,
    consequence: `It is the file ${name}. ${consequence}`,
    asksReason: true,
    async send(why) {
      const { status, errata_due } = await api.post(`v1/releases/${id}/${route}`, { seen }, why);
      const due = errata_due.map(
        ({ index, period }) => `An erratum may be due for ${long(period)} of ${index}.`,
      );
      return [`Release ${id} is ${status}.`, ...new Set(due)].join(" ");
    },
  });
}
