// Suspect releases that hold an index.

import * as api from "../core/api.js";
import { listed } from "../core/format.js";
import { moment } from "../core/periods.js";
import { note, warning } from "../core/widgets.js";
import { card } from "./decision.js";
import { addEvent } from "./events.js";
import { accept, withdraw } from "./rulings.js";

export async function holdCards(indexes, all) {
  const byRelease = d3.groups(all, (hold) => hold.release);
  const titleOf = (id) => indexes.find((index) => index.id === id)?.title ?? id;
  return Promise.all(
    byRelease.map(async ([id, holds]) => {
      const release = await api.get(`v1/releases/${id}`);
      const { name, received_at, actor, status } = release;
      // A ruling may have come between the two requests.
      if (status === "withdrawn") return null;
      const held = [...new Set(holds.map((hold) => `“${titleOf(hold.index)}”`))];
      const content = [
        [...new Set(holds.map((hold) => hold.reason))].map((reason) => warning(`${reason}.`)),
        note(`${name} came from ${actor} on ${moment(received_at)}. It holds ${listed(held)}.`),
      ];
      const events = indexes
        .map((index) => [index, holds.filter((hold) => hold.index === index.id)])
        .filter(([, own]) => own.length > 0)
        .map(([index, own]) =>
          addEvent(index, own, held.length > 1 ? `Add an event to ${index.title}` : undefined),
        );
      const choices = [accept(release), withdraw(release), events];
      return card(`Release ${id} is suspect`, content, choices);
    }),
  );
}
