// Errata: those that may be due, one that waits in a draft, and a form for any other.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { amount, count } from "../core/format.js";
import { long, short } from "../core/periods.js";
import { field, note, table, warning } from "../core/widgets.js";
import { erratumNotice } from "../reading/cautions.js";
import { measures } from "../reading/columns.js";
import { card, decision } from "./decision.js";

const MOST_MONTHS = 6;
const MOST_COLUMNS = 3;

export async function erratumCards(indexes) {
  const cards = await Promise.all(
    indexes.map(async (index) => {
      const { due, waiting, stamp } = await api.get(api.indexPath(index.id, "errata", "due"));
      const months = index.retired ? [] : d3.groups(due, (one) => one.period);
      return [
        waiting && waitingCard(index, stamp, waiting),
        ...months.map((group) => dueCard(index, stamp, ...group)),
      ];
    }),
  );
  return cards.flat().filter(Boolean);
}

function dueCard(index, seen, period, due) {
  const content = due.map(({ reason }) => note(`${long(period)} froze on ${reason}.`));
  return card(`An erratum may be due · ${index.title}`, content, [
    issue(index, { period }, seen),
    dismiss(index, period, seen, "The notice goes away."),
  ]);
}

function waitingCard(index, seen, { period, reason }) {
  const content = note(`For ${long(period)}: “${reason}” It comes out with the next vintage.`);
  const effect = "The draft is made again without the erratum, and needs any approval anew.";
  return card(`An erratum waits · ${index.title}`, content, [dismiss(index, period, seen, effect)]);
}

/** For a month that no card offers: one that was dismissed, or whose correction came late. */
export function erratumForm(indexes) {
  const option = (index) => h("option", { value: index.id }, index.title);
  const menu = h("select", { id: "erratum-index" }, indexes.map(option));
  const month = h("input", {
    id: "erratum-month",
    required: true,
    pattern: "\\d{4}-\\d{2}",
    placeholder: "2020-04",
    size: 9,
  });
  const input = h("input", { id: "erratum-input", placeholder: "SERIES@2020-04" });
  function onsubmit(event) {
    event.preventDefault();
    const index = indexes.find(({ id }) => id === menu.value);
    const inputs = [input.value.trim()].filter(Boolean);
    issue(index, { period: month.value, inputs }).click();
  }
  return [
    h(
      "form",
      { class: "row", onsubmit },
      field("Of the index", menu),
      field("Frozen month", month),
      field("Wrong value (optional)", input),
      h("button", {}, "Show the erratum"),
    ),
    note("Store the right value first. Name the wrong one only if its correction came with newer months."),
  ];
}

/** The notice as readers will see it, and its figures beside the published ones. */
export const erratumInFull = (index, erratum, frozen) => [
  erratumNotice(index, erratum, frozen),
  figures(index, erratum, frozen),
];

function figures(index, { corrected }, frozen) {
  const months = Object.keys(corrected).sort();
  const rows = months.slice(0, MOST_MONTHS).flatMap((month) =>
    measures(index)
      .slice(0, MOST_COLUMNS)
      .map(({ name, label, unit }) => [
        short(month),
        h("span", { class: "wrap" }, label),
        ...[frozen, corrected].map((values) => amount(values[month]?.[name], unit)),
      ]),
  );
  return [
    table("The erratum's figures", ["Month", "Figure", "Published", "Corrected"], rows, 2),
    months.length > MOST_MONTHS && note(`And ${count(months.length - MOST_MONTHS, "later month")}.`),
  ];
}

const wrongInput = ({ series, release, corrected_by }) =>
  note(
    `${series} was wrong in release ${release}. `,
    corrected_by ? `Release ${corrected_by} has the right values.` : "That release is left out.",
  );

function issue(index, request, stamp) {
  const path = api.indexPath(index.id, "errata");
  let seen = stamp;
  return decision("Issue an erratum", {
    question: `Issue an erratum for ${request.period} of ${index.title}?`,
    consequence:
      "The frozen values stay. Readers will see your reason, and what would have frozen had the " +
      "input been right. Once published, it cannot be taken back.",
    async details() {
      seen ??= (await api.get(`${path}/due`)).stamp;
      const trial = { ...request, reason: "Not given yet" };
      const { erratum, frozen, replaces } = await api.post(path, { seen, dry_run: true }, trial);
      return [
        replaces && warning(`It takes over the erratum that already waits: “${replaces}”`),
        erratum.inputs.map(wrongInput),
        figures(index, erratum, frozen),
      ];
    },
    asksReason: "Reason, for the public",
    async send({ reason }) {
      const { vintage, draft } = await api.post(path, { seen }, { ...request, reason });
      return `The erratum ${vintage ? `is in vintage ${vintage}` : `waits in draft ${draft}`}.`;
    },
  });
}

const dismiss = (index, period, seen, effect) =>
  decision("Dismiss", {
    question: `Issue no erratum for ${long(period)}?`,
    consequence: `${effect} You can still issue one at the foot of this page.`,
    asksReason: true,
    async send(why) {
      await api.post(api.indexPath(index.id, "errata", "due", period, "dismiss"), { seen }, why);
      return `No erratum is due for ${long(period)}.`;
    },
  });
