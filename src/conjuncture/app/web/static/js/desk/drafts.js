// Results that wait for approval or under an embargo.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { count } from "../core/format.js";
import { moment } from "../core/periods.js";
import { note, warning } from "../core/widgets.js";
import { erratumNotice, inputNotices } from "../reading/cautions.js";
import { measures } from "../reading/columns.js";
import { headline } from "../reading/headline.js";
import { lastMonths, modelNotes } from "../reading/summary.js";
import { card, decision } from "./decision.js";

const MONTHS = 6;

export async function draftCards(indexes, me) {
  const gated = indexes.filter((index) => index.gated);
  return (await Promise.all(gated.map((index) => pendingCard(index, me)))).filter(Boolean);
}

/** A new draft supersedes the one before, so only the newest can be pending. */
async function pendingCard(index, me) {
  const [newest] = (await api.get(api.indexPath(index.id, "drafts"), { limit: 1 })).drafts;
  if (newest?.status !== "pending") return null;
  const path = api.indexPath(index.id, "drafts", newest.id);
  const draft = await api.get(path);
  const rows = draft.observations;
  const content = [
    rows.length > 0 && h("p", { class: "quote" }, headline(index, rows.at(-1), draft.details)),
    draft.erratum && erratumNotice(draft.erratum),
    draft.remarks.doubts.map(({ reason }) => warning(`${reason}.`)),
    draft.forced.map((problem) => warning(`Its estimation was adopted by force: ${problem}.`)),
    inputNotices(index, draft.remarks, !index.latest_vintage),
    modelNotes(draft.details),
    rows.length > 0 && lastMonths(measures(index), rows.slice(-MONTHS)),
    note(terms(draft)),
  ];
  return card(`Draft ${draft.id} · ${index.title}`, content, rulings(path, draft, me));
}

function terms({ observations, estimation, created_at, approved_by, ...timing }) {
  const { embargoed_until, official_for, waits_for } = timing;
  const frozen = observations.filter((row) => row.status === "frozen").length;
  return [
    `Made on ${moment(created_at)} with estimation ${estimation}. ` +
      `It would freeze ${count(frozen, "month")}. `,
    approved_by && `Approved by ${approved_by}. `,
    embargoed_until && `Under embargo until ${moment(embargoed_until)}. `,
    official_for && "It will be that date's official vintage. ",
    !embargoed_until && waits_for && `It waits for ${waits_for}.`,
  ];
}

function rulings(path, { id, stamp: seen, needs_approval, approved_by, embargoed_until }, me) {
  const approve = decision("Approve", {
    question: `Approve draft ${id}?`,
    consequence:
      `It will be published ${embargoed_until ? "when the embargo ends" : "at once"}. ` +
      `A published vintage cannot be taken back.`,
    primary: true,
    send: async () => {
      const { vintage } = await api.post(`${path}/approve`, { seen });
      return vintage
        ? `Draft ${id} is published as vintage ${vintage}.`
        : `Draft ${id} is approved, and waits for its embargo.`;
    },
  });
  const reject = decision("Reject", {
    question: `Reject draft ${id}?`,
    consequence: "Readers will never see it. New data or a new estimation will make another.",
    asksReason: true,
    send: (why) => api.post(`${path}/reject`, { seen }, why).then(() => `Draft ${id} is rejected.`),
  });
  const release = decision("Release now", {
    question: `Publish draft ${id} ahead of its time?`,
    consequence: "Before its date it is not official. A published vintage cannot be taken back.",
    asksReason: true,
    send: async (why) => {
      const { vintage } = await api.post(`${path}/release`, { seen }, why);
      return `Draft ${id} is published as vintage ${vintage}.`;
    },
  });
  const unapproved = needs_approval && !approved_by;
  return [unapproved && approve, me.role === "admin" && !unapproved && release, reject];
}
