// The analyst's page for parameters: re-estimate, watch, compare and adopt.

import * as api from "../core/api.js";
import { go, link, state } from "../core/link.js";
import { moment, short } from "../core/periods.js";
import { action, empty, heading, row, section, table, tag } from "../core/widgets.js";
import { candidate } from "../desk/candidate.js";
import { isUnfinished, jobsTable, loadJobs } from "../desk/jobs.js";

export async function estimations({ index }) {
  const path = api.indexPath(index.id, "estimations");
  // First, so that whatever a finished job made is in what follows.
  const jobs = await loadJobs(index.id);
  const all = await api.list(path, "estimations");
  const chosen = all.find(({ number }) => String(number) === state().estimation) ?? all.at(-1);
  const running = jobs.some((job) => job.kind === "estimate" && isUnfinished(job));
  async function start() {
    await api.post(path);
    go({ estimation: null });
  }
  const look = { id: "re-estimate", class: "primary", "aria-disabled": running && "true" };
  return [
    heading("Estimations", "A new estimation is a candidate until you adopt it. It then applies only to months that are not frozen yet."),
    row(action(running ? "Re-estimating…" : "Re-estimate on the latest data", start, look)),
    jobs.length > 0 && (await jobsTable(jobs.slice(0, 3))),
    chosen ? await candidate(index, await api.get(`${path}/${chosen.number}`)) : empty("This index has not been estimated yet."),
    all.length > 1 && section("Every estimation", estimationsTable(all, chosen)),
  ];
}

function estimationsTable(all, chosen) {
  const line = ({ number, as_of, created_at, actor, status, problems }) => [
    link({ estimation: number }, { "aria-current": number === chosen.number && "true" }, `Estimation ${number}`),
    short(as_of),
    moment(created_at),
    actor,
    [tag(status), " ", problems.length > 0 && tag("unsound")],
  ];
  return table("Every estimation", ["Estimation", "Data as of", "Made", "By", "Status"], all.map(line).reverse(), Infinity);
}
