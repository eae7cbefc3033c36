// The analyst's page for the inputs: each series' chart and revisions, and when it comes.

import { BLUE, ORANGE } from "../charts/style.js";
import { timeline } from "../charts/timeline.js";
import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { amount, count, listed } from "../core/format.js";
import { link, state } from "../core/link.js";
import { long, moment, position, short } from "../core/periods.js";
import * as widgets from "../core/widgets.js";
import { adjustedFigures } from "../figures/adjusted.js";
import { spanPicker } from "../frame/controls.js";
import { span } from "../reading/report.js";

const { empty, facts, field, heading, later, note, row, section, table, tag } = widgets;
const MOST_ROWS = 200;

export async function series({ indexes }) {
  const all = await api.list("v1/inputs", "inputs");
  const { series: name, frequency } = state();
  const chosen = name ? { id: name, frequency } : (all.find((one) => one.indexes.length) ?? all[0]);
  return [
    heading("Series", "The inputs as they are known now. This page covers every index."),
    all.length
      ? [later(loadOne(chosen, indexes)), section("Every series", finder(all))]
      : empty("No series is stored yet. ", link({ page: "new" }, {}, "Upload a file")),
  ];
}

const day = (date) => short(`${date}T00:00:00Z`);

function expected({ next_period, next_expected, days_overdue }) {
  if (!next_expected) return "Not known yet";
  const late = days_overdue > 0 && [" ", tag("overdue"), ` by ${count(days_overdue, "day")}`];
  return [`${short(next_period)} on ${day(next_expected)}`, late];
}

function finder(all) {
  const place = h("div");
  const line = (one) => [
    link(
      { series: one.id, frequency: one.frequency },
      { class: "wrap", onmouseup: () => scrollTo(0, 0) },
      one.id,
    ),
    `${short(one.start)} to ${short(one.end)}`,
    day(one.last_arrival),
    expected(one),
    h("span", { class: "wrap" }, one.indexes.join(", ")),
  ];
  function show(words) {
    const found = all.filter(({ id }) => id.toLowerCase().includes(words.trim().toLowerCase()));
    const head = ["Series", "Covers", "Last came", "Next expected", "Used by"];
    fill(
      place,
      table("Every series", head, found.slice(0, MOST_ROWS).map(line), Infinity),
      found.length > MOST_ROWS && note(`And ${found.length - MOST_ROWS} more: narrow the search.`),
    );
  }
  show("");
  const oninput = (event) => show(event.target.value);
  return [row(field("Find", h("input", { id: "find", type: "search", oninput }))), place];
}

async function loadOne({ id, frequency }, indexes) {
  const one = await api.get(`v1/inputs/${encodeURIComponent(id)}`, { frequency });
  return section(
    one.id,
    row(
      facts([
        ["Newest", `${amount(one.observations.at(-1).value, "data")} in ${short(one.end)}`],
        ["Last came", day(one.last_arrival)],
        ["Next expected", expected(one)],
        ["Used by", listed(one.indexes) || "No index"],
      ]),
      spanPicker(),
    ),
    chart(one),
    adjusted(one, indexes),
    revisions(one.revisions),
  );
}

/** Trials count too, since that is where adjustment is chosen. */
function adjusted(one, indexes) {
  const readers = indexes
    .filter((index) => !index.retired && index.series.includes(one.id))
    .map((index) => index.id);
  if (!readers.length) return null;
  const { adjusted_by: asked, index: open } = state();
  const chosen = [asked, open].find((id) => readers.includes(id)) ?? readers[0];
  const options = readers.map((id) => [id, id]);
  return [
    options.length > 1 && row(widgets.picker("As adjusted by", "adjusted_by", options, chosen)),
    later(adjustedFigures(chosen, one, (rows) => onShow(rows, one))),
  ];
}

function onShow(observations, { frequency, end }) {
  const first = span() === "all" ? 0 : position(end) - 12 * span();
  return withGaps(observations, frequency).filter((one) => position(one.period) > first);
}

function chart({ id, frequency, end, observations, last_released_at }) {
  const rows = onShow(observations, { frequency, end });
  const revised = rows.some(({ value, before }) => before != null && before !== value);
  return timeline({
    name: "values",
    origin: { file: id, credit: `${id}, as released by ${long(last_released_at)}.` },
    title: "Values",
    subtitle: `As released, ${frequency}`,
    rows,
    unit: "data",
    series: [
      ...(revised ? [{ key: "before", label: "Before its last revision", colour: ORANGE }] : []),
      { key: "value", label: "Now", colour: BLUE },
    ],
    height: 280,
  });
}

/** A period without a value must break the line. */
function withGaps(observations, frequency) {
  const perYear = frequency === "monthly" ? 12 : 4;
  const number = ({ period }) => Math.floor((position(period) * perYear) / 12);
  const known = new Map(observations.map((one) => [number(one), one]));
  const within = (n) => (perYear === 4 ? `Q${(n % 4) + 1}` : d3.format("02")((n % 12) + 1));
  return d3
    .range(number(observations[0]), number(observations.at(-1)) + 1)
    .map((n) => known.get(n) ?? { period: `${Math.floor(n / perYear)}-${within(n)}` });
}

function revisions(releases) {
  const line = ({ released_at, new: added, revised, latest }) => {
    const last = latest.at(-1);
    const values = last
      ? [short(last.period), amount(last.before, "data"), amount(last.after, "data")]
      : ["", "", ""];
    return [moment(released_at), added, revised, ...values];
  };
  const head = ["Released", "New", "Revised", "Newest revised", "Was", "Became"];
  return table("Latest revisions", head, releases.map(line));
}
