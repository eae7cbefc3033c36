// Frozen months whose input has since been withdrawn or corrected.

import * as api from "../core/api.js";
import { long } from "../core/periods.js";
import { note } from "../core/widgets.js";
import { card, decision } from "./decision.js";

export async function erratumCards(indexes) {
  const cards = await Promise.all(
    indexes.map(async (index) => {
      const { due, stamp } = await api.get(api.indexPath(index.id, "errata", "due"));
      return d3.groups(due, (one) => one.period).map((group) => erratumCard(index, stamp, ...group));
    }),
  );
  return cards.flat();
}

function erratumCard(index, seen, period, due) {
  const issue = decision("Issue an erratum", {
    question: `Issue an erratum for ${long(period)}?`,
    consequence:
      "The frozen values stay. Readers will see your reason, and what would have frozen had the " +
      "input been right. It cannot be taken back.",
    asksReason: "Reason, for the public",
    async send({ reason }) {
      const path = api.indexPath(index.id, "errata");
      const { vintage, draft } = await api.post(path, { seen }, { period, reason });
      return `The erratum ${vintage ? `is in vintage ${vintage}` : `waits in draft ${draft}`}.`;
    },
  });
  const dismiss = decision("Dismiss", {
    question: `Issue no erratum for ${long(period)}?`,
    consequence: "The notice goes away. You can still issue an erratum later.",
    asksReason: true,
    async send(why) {
      await api.post(api.indexPath(index.id, "errata", "due", period, "dismiss"), { seen }, why);
      return `No erratum is due for ${long(period)}.`;
    },
  });
  const content = due.map(({ reason }) => note(`${long(period)} froze on ${reason}.`));
  return card(`An erratum may be due · ${index.title}`, content, [issue, dismiss]);
}
