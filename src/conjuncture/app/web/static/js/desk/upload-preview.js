// What an upload would do: its warnings, its new and revised values, and the indexes that follow.

import { h } from "../core/dom.js";
import { amount, count, sentence } from "../core/format.js";
import { long, moment, short, withTimes } from "../core/periods.js";
import { note, table, warning } from "../core/widgets.js";
import { card } from "./decision.js";

const MOST_ROWS = 200;
const MOST_RELEASES = 5;

export const fresh = (releases) => releases.filter((receipt) => receipt.status !== "duplicate");

export const effectInWords = ({ index, description }) =>
  `The index ${index} ${withTimes(description)}.`;

export function previewCard({ releases, warnings, errata_due, indexes }, buttons) {
  const receipts = fresh(releases);
  const overridden = releases.filter((receipt) => receipt.overridden.length > 0);
  const content = [
    warnings.map((words) => warning(sentence(words))),
    receipts.flatMap((receipt) => receipt.suspicions).map((reason) => warning(`${reason}.`)),
    releases.map(remark),
    errata_due.map(erratumWarning),
    receipts.length > 0 && effects(indexes),
    receipts.length > MOST_RELEASES &&
      note(`These are the last ${MOST_RELEASES} of ${receipts.length} releases.`),
    receipts.slice(-MOST_RELEASES).map(changes),
  ];
  const [added, revised] = ["new", "revised"].map((kind) =>
    d3.sum(receipts, (receipt) => receipt[kind]),
  );
  const title = receipts.length
    ? `Preview: ${count(added, "new value")} and ${count(revised, "revision")}`
    : "This is already stored, so there is nothing to add";
  return card(title, content, [
    receipts.length > 0 && buttons.store,
    overridden.length > 0 && buttons.redate(overridden.map((receipt) => receipt.name)),
    buttons.discard,
  ]);
}

function remark({ id, name, status, note: words }) {
  const subject = status === "duplicate" ? `${name} is already stored as release ${id}` : name;
  return words && warning(sentence(`${subject}: ${words}`));
}

const erratumWarning = ({ index, period, reason, draft }) =>
  warning(
    draft
      ? `Draft ${draft} of ${index} is not made again by itself, and rests on ${reason}.`
      : `An erratum may be due: ${index} froze ${long(period)} on ${reason}.`,
  );

function effects(indexes) {
  if (!indexes.length) return h("p", {}, "No index will publish because of it.");
  const item = (effect) => h("li", {}, effectInWords(effect));
  return [h("p", {}, "Once it is stored:"), h("ul", {}, indexes.map(item))];
}

function changes({ name, released_at, series, overridden }) {
  const label = (id) => h("span", { class: "wrap" }, id);
  const value = (number) => amount(number, "data");
  const becomes = (id, { period, after }) => {
    const lost = overridden.find((one) => one.series === id && one.period === period);
    return lost ? `Stays ${value(lost.stands)}` : value(after);
  };
  const change = (id, one) => [short(one.period), value(one.before), becomes(id, one)];
  const summary = series.map(({ series: id, frequency, new: added, revised, latest }) => [
    label(id),
    frequency,
    added,
    revised,
    ...change(id, latest.at(-1)),
  ]);
  const revisions = series.flatMap(({ series: id, revisions: largest }) =>
    largest.map((one) => [label(id), ...change(id, one), difference(one)]),
  );
  const head = ["Series", "Frequency", "New", "Revised", "Last change", "Was", "Becomes"];
  return [
    h("p", {}, `${name}, known since ${moment(released_at)}`),
    rows(`Changes in ${name}`, head, summary, 2),
    revisions.length > 0 && note("The largest revisions of each series:"),
    rows(`Revisions in ${name}`, ["Series", "Period", "Was", "Becomes", "Change"], revisions, 2),
  ];
}

const difference = ({ before, after }) =>
  before > 0 ? d3.format("+,.2%")(after / before - 1) : amount(after - before);

const rows = (caption, head, all, numbersFrom) => [
  all.length > 0 && table(caption, head, all.slice(0, MOST_ROWS), numbersFrom),
  all.length > MOST_ROWS && note(`And ${count(all.length - MOST_ROWS, "more row")}.`),
];
