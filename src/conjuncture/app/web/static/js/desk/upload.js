// Uploading files: a preview first, and nothing is stored until it is confirmed.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { amount, count, listed } from "../core/format.js";
import { refresh } from "../core/link.js";
import { moment, short } from "../core/periods.js";
import { action, announce, empty, field, note, problem, table, warning } from "../core/widgets.js";
import { card } from "./decision.js";

const MOST_SERIES = 200;
const MOST_RELEASES = 5;
const forms = new Map();

/** One form for each key, kept so that a job's end does not wipe a preview that is being read. */
export function uploadForm(me) {
  if (!forms.has(me.id)) forms.set(me.id, build());
  return forms.get(me.id);
}

function build() {
  const files = h("input", { id: "files", type: "file", multiple: true, required: true });
  const date = h("input", { id: "released", type: "date" });
  const options = h("input", {
    id: "options",
    placeholder: "key=value; key=value",
    spellcheck: "false",
  });
  const outcome = h("div", { "aria-live": "polite" });
  let current = null;

  /** A preview holds only for the choices that it was made with. */
  function discard() {
    current = null;
    fill(outcome);
  }
  async function preview(event) {
    event.preventDefault();
    const settings = options.value
      .split(/;\s*(?=\w+\s*=)/)
      .map((one) => one.trim())
      .filter(Boolean);
    const send = sender([...files.files], { released_at: date.value || null, set: settings });
    current = send;
    const store = async () => {
      announce(stored(await send(false)));
      form.reset();
      refresh();
    };
    fill(outcome, empty("Reading…"));
    const content = await send(true).then(
      (found) => previewCard(found, store, () => form.reset()),
      problem,
    );
    if (current === send) fill(outcome, content);
  }
  const form = h(
    "form",
    { class: "row", onsubmit: preview, oninput: discard, onreset: discard },
    field("Files", files),
    field("Released on (optional)", date),
    field("Reading options (optional)", options),
    h("button", { id: "preview" }, "Preview"),
  );
  return h(
    "div",
    {},
    form,
    note("A table as the agency gives it: CSV, Excel, JSON, SDMX or a zip of them."),
    outcome,
  );
}

function sender(files, query) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  return (dry_run) => api.post("v1/releases", { ...query, dry_run }, body);
}

const fresh = (releases) => releases.filter((receipt) => receipt.status !== "duplicate");

function previewCard({ releases, holds }, store, cancel) {
  const receipts = fresh(releases);
  if (!receipts.length) return empty("This is already stored, so there is nothing to add.");
  const held = [...new Set(holds.map((hold) => hold.index))];
  const content = [
    receipts.length > MOST_RELEASES &&
      note(`These are the last ${MOST_RELEASES} of ${receipts.length} releases.`),
    receipts.flatMap((receipt) => receipt.suspicions).map((reason) => warning(`${reason}.`)),
    receipts.map((receipt) => receipt.note && warning(`${receipt.note}.`)),
    held.length > 0 &&
      warning(`Once stored, it will hold ${listed(held)} until someone accepts or withdraws it.`),
    receipts.slice(-MOST_RELEASES).map(changes),
  ];
  const [added, revised] = ["new", "revised"].map((kind) =>
    d3.sum(receipts, (receipt) => receipt[kind]),
  );
  return card(`Preview: ${count(added, "new value")} and ${count(revised, "revision")}`, content, [
    action("Store", store, { class: "primary" }),
    action("Discard", cancel),
  ]);
}

function changes({ name, released_at, series }) {
  const line = ({ series: id, frequency, new: added, revised, latest }) => {
    const last = latest.at(-1);
    const values = last
      ? [short(last.period), amount(last.before, "data"), amount(last.after, "data")]
      : ["", "", ""];
    return [h("span", { class: "wrap" }, id), frequency, added, revised, ...values];
  };
  const head = ["Series", "Frequency", "New", "Revised", "Last change", "Was", "Becomes"];
  return [
    h("p", {}, `${name}, known since ${moment(released_at)}`),
    series.length > 0 &&
      table(`Changes in ${name}`, head, series.slice(0, MOST_SERIES).map(line), 2),
    series.length > MOST_SERIES && note(`And ${series.length - MOST_SERIES} more series.`),
  ];
}

function stored({ releases, holds, jobs }) {
  const next = holds.length
    ? "It is suspect, and waits for a decision."
    : `${count(jobs.length, "publication")} started.`;
  return `Stored ${count(fresh(releases).length, "release")}. ${next}`;
}
