// Results that wait for approval or under an embargo.

import { mayApprove } from "../core/account.js";
import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { count, listed } from "../core/format.js";
import { moment, withTimes } from "../core/periods.js";
import { note, warning } from "../core/widgets.js";
import { inputNotices } from "../reading/cautions.js";
import { measures } from "../reading/columns.js";
import { headline } from "../reading/headline.js";
import { lastMonths, modelNotes } from "../reading/summary.js";
import { card, decision } from "./decision.js";
import { erratumInFull } from "./errata.js";
import { addEvent } from "./events.js";

const MONTHS = 6;
const MOST_ACTIONS = 4;

/** An index with no gate has a draft only while it waits for a ruling. */
export async function draftCards(indexes, holds, me) {
  const waiting = indexes.filter(
    (index) => index.gated || holds.some((hold) => hold.index === index.id && hold.draft),
  );
  return (await Promise.all(waiting.map((index) => pendingCard(index, me)))).filter(Boolean);
}

/** A new draft supersedes the one before, so only the newest can be pending. */
async function pendingCard(index, me) {
  const [newest] = (await api.get(api.indexPath(index.id, "drafts"), { limit: 1 })).drafts;
  if (newest?.status !== "pending") return null;
  const path = api.indexPath(index.id, "drafts", newest.id);
  const draft = await api.get(path);
  const rows = draft.observations;
  const entitled = await mayApprove(me);
  const content = [
    rows.length > 0 && h("p", { class: "quote" }, headline(index, rows.at(-1), draft.details)),
    draft.overdue &&
      warning(h("b", {}, "Late. "), `It was due on ${moment(draft.embargoed_until)}.`),
    draft.corrections.map(correction),
    draft.adopted_since &&
      warning(`Estimation ${draft.adopted_since} has been adopted. This draft does not use it.`),
    draft.erratum && erratumInFull(index, draft.erratum, draft.erratum_frozen),
    draft.remarks.doubts.map(({ reason }) => warning(`${reason}.`)),
    draft.forced.map((problem) => warning(`Its estimation was adopted by force: ${problem}.`)),
    inputNotices(index, draft.remarks, !index.latest_vintage),
    draft.event_changes.map((change) => note(h("b", {}, "Events. "), change)),
    modelNotes(draft.details),
    rows.length > 0 && lastMonths(measures(index), rows.slice(-MONTHS)),
    note(terms(draft)),
    fourEyes(draft),
    !entitled &&
      draft.needs_approval &&
      !draft.approved_by &&
      note(h("b", {}, "A key cannot approve it. Sign out, and sign in as yourself.")),
  ];
  return card(`Draft ${draft.id} · ${index.title}`, content, [
    rulings(path, draft, me, entitled),
    !draft.approved_by && !draft.erratum && addEvent(index, draft.remarks.doubts),
  ]);
}

const correction = (reason) =>
  warning(
    h("b", {}, "Corrected since. "),
    `It rests on ${reason}. Reject it, and it is made again with the correction.`,
  );

function terms({ observations, estimation, created_at, approved_by, ...timing }) {
  const { embargoed_until, overdue, official_for, waits_for } = timing;
  const frozen = observations.filter((row) => row.status === "frozen").length;
  const embargoed = embargoed_until && !overdue;
  return [
    `Made on ${moment(created_at)} with estimation ${estimation}. ` +
      `It would freeze ${count(frozen, "month")}. `,
    approved_by && `Approved by ${approved_by}. `,
    embargoed && `Under embargo until ${moment(embargoed_until)}. `,
    official_for && "It will be that date's official vintage. ",
    waits_for && !(embargoed && waits_for.includes("embargo")) && `It waits for ${waits_for}.`,
  ];
}

function fourEyes({ contributors, own_contributions, approved_by }) {
  const people = d3
    .groups(contributors, (one) => one.actor)
    .filter(([actor]) => actor !== "schedule")
    .map(([actor, done]) => `${actor} ${brief(done.map((one) => one.action))}`);
  const barred = own_contributions.length > 0 && !approved_by;
  return [
    people.length > 0 && note(`Who had a hand in it: ${people.join("; ")}.`),
    barred && note(h("b", {}, "You had a hand in it, so someone else must approve it.")),
  ];
}

const brief = (actions) =>
  listed(
    actions.length > MOST_ACTIONS
      ? [...actions.slice(0, MOST_ACTIONS), `${actions.length - MOST_ACTIONS} more`]
      : actions,
  );

function rulings(path, draft, me, entitled) {
  const { id, stamp: seen, needs_approval, approved_by, waits_after_approval: awaited } = draft;
  const corrected = draft.corrections.length > 0;
  const approve = decision("Approve", {
    question: `Approve draft ${id}?`,
    consequence:
      (corrected ? "It rests on a value that has been corrected since. " : "") +
      (awaited ? `It will then wait for ${withTimes(awaited)}. ` : "It will be published at once. ") +
      "A published vintage cannot be taken back.",
    primary: !corrected,
    send: async () => {
      // The embargo may have ended while the page was open.
      const now = await api.get(path);
      if (awaited && now.status === "pending" && !now.waits_after_approval)
        throw new api.ApiError(409, "Its time has come, so approval would now publish it at once");
      const { vintage } = await api.post(`${path}/approve`, { seen });
      return vintage
        ? `Draft ${id} is published as vintage ${vintage}.`
        : `Draft ${id} is approved, and waits for ${withTimes(awaited ?? "its time")}.`;
    },
  });
  const reject = decision("Reject", {
    question: `Reject draft ${id}?`,
    consequence:
      "Readers will never see it. " +
      (draft.erratum ? "Its erratum is dropped too, and would have to be issued again. " : "") +
      (corrected
        ? "Another is made at once, with the correction."
        : "New data or a new estimation will make another."),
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
  const offered = entitled && unapproved && draft.own_contributions.length === 0;
  return [offered && approve, me.role === "admin" && !unapproved && release, reject];
}
