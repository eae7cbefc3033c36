// The analyst's page for parameters: re-estimate, watch, compare and adopt.

import * as api from "../core/api.js";
import { go, link, state } from "../core/link.js";
import { moment, short } from "../core/periods.js";
import { action, empty, heading, row, section, table, tag } from "../core/widgets.js";
import { candidate } from "../desk/candidate.js";
import { isUnfinished, jobsTable, loadJobs } from "../desk/jobs.js";

const JOBS = 3;

export async function estimations({ index }) {
  const path = (...rest) => api.indexPath(index.id, ...rest);
  // First, so that whatever a finished job made is in what follows.
  const jobs = await loadJobs(index.id);
  const [all, vintages] = await Promise.all(
    ["estimations", "vintages"].map((name) => api.list(path(name), name)),
  );
  const chosen = all.find(({ number }) => String(number) === state().estimation) ?? all.at(-1);
  return [
    heading(
      "Estimations",
      "A new estimation is a candidate until you adopt it. " +
        "It then applies only to months that are not frozen yet.",
    ),
    row(
      reestimation(path("estimations"), jobs),
      link({ page: "preview" }, {}, "Preview and publish"),
    ),
    jobs.length > 0 && (await jobsTable(jobs.slice(0, JOBS))),
    chosen
      ? await candidate(index, await api.get(path("estimations", chosen.number)))
      : empty("This index has not been estimated yet."),
    all.length > 1 && section("Every estimation", estimationsTable(all, vintages)),
  ];
}

function reestimation(path, jobs) {
  const running = jobs.some((job) => job.kind === "estimate" && isUnfinished(job));
  const start = () => api.post(path).then(() => go({ estimation: null }));
  const look = { id: "re-estimate", class: "primary", "aria-disabled": running && "true" };
  return action(running ? "Re-estimating…" : "Re-estimate on the latest data", start, look);
}

function estimationsTable(all, vintages) {
  const used = d3.rollup(
    vintages,
    (some) => [...new Set(d3.extent(some, (one) => one.number))].join(" to "),
    (vintage) => vintage.estimation,
  );
  const line = ({ number, as_of, created_at, actor, status, problems }) => [
    link({ estimation: number }, {}, `Estimation ${number}`),
    [tag(status), " ", problems.length > 0 && tag("unsound")],
    used.get(number) ?? "None",
    short(as_of),
    moment(created_at),
    actor,
  ];
  const head = ["Estimation", "Status", "Vintages", "Data as of", "Made", "By"];
  return table("Every estimation", head, all.map(line).reverse(), Infinity);
}
