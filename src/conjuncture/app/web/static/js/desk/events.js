// Declaring an event where a value is in doubt, and the events that an estimation suggests.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { amount, sentence } from "../core/format.js";
import { refresh } from "../core/link.js";
import { short } from "../core/periods.js";
import * as widgets from "../core/widgets.js";
import { measures, seriesTitle } from "../reading/columns.js";
import { openEditor } from "./edits.js";

const { action, announce, empty, field, note, problem, row, section, table, tag, warning } = widgets;
const KINDS = [
  ["distortion", "A distortion: it was real, and it passes"],
  ["break", "A break: the series is on a new basis"],
  ["ignore", "A wrong value: ignore it"],
];

/** A button for an index with these `doubts`, each of which has a `series` and a `period`. */
export function addEvent(index, doubts, label = "Add an event") {
  return h("button", { onclick: () => openForm(index, doubts) }, label);
}

function openForm(index, doubts) {
  const { fields, read } = eventFields(index, doubts);
  const path = api.indexPath(index.id, "events");
  const outcome = h("div", { class: "details", "aria-live": "polite" });
  const submit = h("button", { class: "primary" }, "Show its effect");
  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  // The event whose effect is on show. Only that one can be added.
  let shown = null;
  function offer(event) {
    shown = event;
    fill(submit, event ? "Add the event" : "Show its effect");
  }
  async function show(event) {
    fill(outcome, empty("Working it out…"));
    const effect = await api.post(path, { seen: index.stamp, dry_run: true }, event);
    if (JSON.stringify(event) !== JSON.stringify(read())) return;
    fill(outcome, effectOf(index, effect));
    offer(event);
  }
  async function add() {
    const { holds, job } = await api.post(path, { seen: index.stamp }, shown);
    dialog.close();
    const next = job ? "The index runs again." : "Its next run will use it.";
    announce(`The event is added. ${holds.length ? "The index is still held." : next}`);
    refresh();
  }
  async function onsubmit(submitted) {
    submitted.preventDefault();
    submit.disabled = true;
    try {
      await (shown ? add() : show(read()));
    } catch (error) {
      fill(outcome, problem(error));
      if (error.status === 409) {
        fill(cancel, "Look again").focus();
        dialog.addEventListener("close", refresh);
      }
    }
    submit.disabled = false;
  }
  function oninput() {
    fill(outcome);
    offer(null);
  }
  const title = `Add an event to ${index.title}`;
  const form = h(
    "form",
    { onsubmit, oninput },
    h("h2", {}, title),
    h("p", {}, "It applies to this index alone, and changes no frozen value."),
    fields,
    outcome,
    h("div", { class: "buttons" }, cancel, submit),
  );
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

function eventFields(index, doubts) {
  const kind = h(
    "select",
    {},
    KINDS.map(([value, words]) => h("option", { value }, words)),
  );
  const period = h("input", { required: true, maxlength: 20, value: doubts[0]?.period });
  const reason = h("input", { required: true, maxlength: 1000 });
  const boxes = [...new Set(index.series)].map((value) => {
    const checked = doubts.some((doubt) => doubt.series === value);
    return h("input", { type: "checkbox", value, checked });
  });
  const choices = boxes.map((box) => h("label", {}, box, " ", seriesTitle(index, box.value)));
  return {
    fields: [
      row(field("Kind", kind), field("Period, or first/last", period)),
      h("fieldset", { class: "choices" }, h("legend", {}, "Series, or none for all"), choices),
      field("Reason, which readers see", reason),
    ],
    read() {
      const series = boxes.filter((box) => box.checked).map((box) => box.value);
      return {
        kind: kind.value,
        period: period.value.trim(),
        series: series.length ? series : null,
        reason: reason.value,
      };
    },
  };
}

function effectOf(index, { columns, months, settles, remaining, notes }) {
  const shown = measures(index).filter(({ name }) => columns.includes(name));
  const line = ({ period, freezes, before, after }) => [
    [short(period), " ", tag(freezes ? "freezes" : "provisional")],
    ...shown.map(({ name, unit }) => `${amount(before[name], unit)} → ${amount(after[name], unit)}`),
  ];
  const head = ["Month", ...shown.map((column) => column.label)];
  return [
    months.length ? table("Its effect", head, months.map(line)) : empty("No month is open."),
    note(
      "The next run without the event, and with it. ",
      settles.length > 0 && !remaining.length && "It settles every finding for this index. ",
      notes.join(" "),
    ),
    remaining.map((reason) => warning(h("b", {}, "It still waits. "), sentence(reason))),
  ];
}

export function suggestedEvents(index, suggested = []) {
  const one = ({ toml, period }) =>
    h(
      "div",
      { class: "suggestion" },
      h("pre", { tabindex: 0 }, toml),
      action("Edit and add", () => openEditor(index.id, `${toml}\n`), {
        "aria-label": `Edit and add the event of ${period}`,
      }),
    );
  return (
    suggested.length > 0 &&
    section(
      "Suggested events",
      note(
        "The history has these outliers and steps. None is applied. A short recession can look " +
          "like a distortion, so declare only those whose cause you know.",
      ),
      h("details", {}, h("summary", {}, `Show all ${suggested.length}`), suggested.map(one)),
    )
  );
}
