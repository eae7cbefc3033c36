// The analyst's page for data: what waits for a decision, uploads, and what came lately.

import * as api from "../core/api.js";
import { h } from "../core/dom.js";
import { moment } from "../core/periods.js";
import { empty, heading, section, table, tag } from "../core/widgets.js";
import { draftCards } from "../desk/drafts.js";
import { erratumCards } from "../desk/errata.js";
import { holdCards } from "../desk/holds.js";
import { jobsTable, loadJobs } from "../desk/jobs.js";
import { uploadForm } from "../desk/upload.js";

const RECENT = 8;

export async function releases({ indexes, me }) {
  // First, so that whatever a finished job made is in what follows.
  const jobs = await loadJobs();
  const [holds, drafts, errata, recent] = await Promise.all([
    holdCards(indexes),
    draftCards(indexes, me),
    erratumCards(indexes),
    api.get("v1/releases", { limit: RECENT }),
  ]);
  const waiting = [...holds, ...drafts, ...errata];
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
        ? releasesTable(recent.releases)
        : empty("Nothing has been stored yet."),
    ),
  ];
}

function releasesTable(records) {
  const line = ({ id, name, released_at, actor, status }) => [
    id,
    h("span", { class: "wrap" }, name),
    moment(released_at),
    actor,
    tag(status),
  ];
  return table(
    "Latest releases",
    ["Release", "File", "Known since", "Sent by", "Status"],
    records.map(line),
    Infinity,
  );
}
