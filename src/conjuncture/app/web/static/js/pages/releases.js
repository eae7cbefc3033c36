// The analyst's page for data: what waits for a decision, uploads, and what came lately.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { link, state } from "../core/link.js";
import { moment } from "../core/periods.js";
import { empty, heading, row, section, table, tag } from "../core/widgets.js";
import { draftCards } from "../desk/drafts.js";
import { erratumCards, erratumForm } from "../desk/errata.js";
import { holdCards } from "../desk/holds.js";
import { jobsTable, loadJobs } from "../desk/jobs.js";
import { otherRulings } from "../desk/rulings.js";
import { uploadForm } from "../desk/upload.js";

const RECENT = 8;

export async function releases({ indexes, me }) {
  // First, so that whatever a finished job made is in what follows.
  const jobs = await loadJobs();
  const held = await api.list("v1/holds", "holds");
  const offset = Math.max(0, Number.parseInt(state().older, 10) || 0);
  const [holds, drafts, errata, recent] = await Promise.all([
    holdCards(indexes, held),
    draftCards(indexes, held, me),
    erratumCards(indexes),
    api.get("v1/releases", { limit: RECENT + 1, offset }),
  ]);
  const published = indexes.filter((index) => index.latest_vintage && !index.retired);
  const waiting = [...holds, ...drafts, ...errata].filter(Boolean);
  return [
    heading(
      "Releases",
      "Bring in data, and rule on what waits to be published. This page covers every index.",
    ),
    section(
      "Waiting for a decision",
      waiting.length ? waiting : empty("No release is held, and no draft is waiting."),
    ),
    section("Upload a file", uploadForm(me)),
    section("Jobs", await jobsTable(jobs)),
    section(
      "Latest releases",
      recent.releases.length
        ? releasesTable(recent.releases.slice(0, RECENT), held)
        : empty("Nothing has been stored yet."),
      row(
        offset > 0 && link({ older: offset > RECENT ? offset - RECENT : null }, {}, "Newer"),
        recent.releases.length > RECENT && link({ older: offset + RECENT }, {}, "Older"),
      ),
    ),
    published.length > 0 && section("Issue an erratum", erratumForm(published)),
  ];
}

/** A release that holds an index has its buttons on its card. */
function releasesTable(records, held) {
  const line = (release) => [
    release.id,
    h("span", { class: "wrap" }, release.name),
    moment(release.released_at),
    release.actor,
    tag(release.status),
    !held.some((hold) => hold.release === release.id) && otherRulings(release),
  ];
  return table(
    "Latest releases",
    ["Release", "File", "Known since", "Sent by", "Status", "Ruling"],
    records.map(line),
    Infinity,
  );
}
