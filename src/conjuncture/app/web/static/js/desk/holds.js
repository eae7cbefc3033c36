// Suspect releases that hold an index.

import * as api from "../core/api.js";
import { listed } from "../core/format.js";
import { moment } from "../core/periods.js";
import { note, warning } from "../core/widgets.js";
import { card, decision } from "./decision.js";

export async function holdCards(indexes) {
  const byRelease = d3.groups(await api.list("v1/holds", "holds"), (hold) => hold.release);
  const titleOf = (id) => indexes.find((index) => index.id === id)?.title ?? id;
  return Promise.all(
    byRelease.map(async ([id, holds]) => {
      const { name, received_at, actor, status, stamp } = await api.get(`v1/releases/${id}`);
      // A ruling may have come between the two requests.
      if (status === "withdrawn") return null;
      const held = [...new Set(holds.map((hold) => `“${titleOf(hold.index)}”`))];
      const content = [
        [...new Set(holds.map((hold) => hold.reason))].map((reason) => warning(`${reason}.`)),
        note(`${name} came from ${actor} on ${moment(received_at)}. It holds ${listed(held)}.`),
      ];
      return card(`Release ${id} is suspect`, content, rulings(id, stamp));
    }),
  );
}

function rulings(id, seen) {
  const ruling = (verb, consequence) =>
    decision(verb, {
      question: `${verb} release ${id}?`,
      consequence,
      asksReason: true,
      send: async (why) => {
        const { status } = await api.post(`v1/releases/${id}/${verb.toLowerCase()}`, { seen }, why);
        return `Release ${id} is ${status}.`;
      },
    });
  return [
    ruling(
      "Accept",
      "The held indexes will use its values. What they then freeze cannot be changed.",
    ),
    ruling("Withdraw", "Every later run will leave it out. It stays on record."),
  ];
}
