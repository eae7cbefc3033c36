// The newest jobs. While one is unfinished it is watched, and the page follows when it moves on.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { count, sentence } from "../core/format.js";
import { link, refresh } from "../core/link.js";
import { moment, withTimes } from "../core/periods.js";
import { announce, empty, table, tag, warning } from "../core/widgets.js";

const POLL_MS = 1000;
const SEARCHED = 200;
const SHOWN = 6;
const KINDS = {
  publish: "Publish",
  estimate: "Re-estimate",
  "lift-embargo": "End the embargo of",
  poll: "Poll",
  study: "Study",
};

export const isUnfinished = (job) => ["queued", "running"].includes(job.status);

export const noWorker = () =>
  warning("No worker is running, so jobs will wait. Ask the operator to start one.");

/** Newest first: of one index, or of all. */
export async function loadJobs(subject) {
  const { jobs } = await api.get("v1/jobs", { limit: SEARCHED });
  const wanted = (job) => job.kind in KINDS && (!subject || job.subject === subject);
  return jobs.filter(wanted).filter((job, at) => at < SHOWN || isUnfinished(job));
}

export async function jobsTable(jobs) {
  if (!jobs.length) return empty("No job has run yet.");
  const unfinished = jobs.filter(isUnfinished);
  const unattended = unfinished.length > 0 && (await api.get("health")).workers === 0;
  const place = h(
    "div",
    {},
    table("Jobs", ["Job", "Status", "Asked for", "By"], jobs.map(line), Infinity),
    unattended && noWorker(),
  );
  if (unfinished.length) watch(unfinished, place);
  return place;
}

function line(job) {
  const held = job.result?.result === "held";
  const status = [tag(held ? "held" : job.status), " ", h("span", { class: "wrap" }, outcome(job))];
  if (job.status === "running")
    status.push(h("span", { class: "elapsed", "data-since": job.started_at }));
  const name = h("span", { class: "wrap" }, `${KINDS[job.kind]} ${job.subject}`);
  return [name, status, moment(job.created_at), job.actor];
}

/** What came of a job, or when it will start: words and links. */
function outcome({ kind, subject: index, status, result, error, not_before }) {
  if (status === "queued") {
    const later = Date.parse(not_before) > Date.now();
    return [later ? `It starts on ${moment(not_before)}.` : "It starts when a worker is free."];
  }
  const desk = (words) => link({ page: "releases" }, {}, words);
  if (result?.result === "held") return [sentence(error), " ", desk("See what waits"), "."];
  if (error) return [sentence(error)];
  if (!result || kind === "study") return [];
  const { vintage, draft, reason, estimation } = result;
  if (kind === "estimate")
    return [link({ page: "estimations", index, estimation }, {}, `Estimation ${estimation}`), " is made."];
  if (kind === "poll") return [`${count(result.releases.length, "release")} stored.`];
  if ((result.result ?? result.status) === "published")
    return [link({ page: null, index, vintage }, {}, `Vintage ${vintage}`), " is published."];
  if (result.result === "drafted")
    return [desk(`Draft ${draft}`), withTimes(` is made${reason ? `, to wait for ${reason}` : ""}.`)];
  if (result.status === "pending") return [desk(`Draft ${draft}`), " was not ready."];
  if (kind === "lift-embargo") return [draft ? `Draft ${draft} is ${result.status}.` : "No draft waited."];
  return [`No change${reason ? `: ${reason}` : ""}.`, draft && [" See ", desk(`draft ${draft}`), "."]];
}

/** It ends when `place` has left the page. */
async function watch(unfinished, place) {
  do {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    // A poll that fails is simply made again: the service may be restarting.
    const answer = await api.get("v1/jobs", { limit: SEARCHED }).catch(() => ({ jobs: [] }));
    const moved = answer.jobs.filter((job) =>
      unfinished.some(({ id, status }) => id === job.id && status !== job.status),
    );
    if (moved.length && place.isConnected) return report(moved);
    for (const timer of place.querySelectorAll(".elapsed")) {
      const seconds = Math.max(
        0,
        Math.round((Date.now() - Date.parse(timer.dataset.since)) / 1000),
      );
      fill(timer, `for ${count(seconds, "second")}`);
    }
  } while (place.isConnected || document.querySelector("main[aria-busy]"));
}

function report(moved) {
  const ended = moved.filter((job) => !isUnfinished(job));
  const words = (job) => h("span", {}, outcome(job)).textContent || `${job.status}.`;
  const told = ended.map((job) => `${KINDS[job.kind]} ${job.subject}: ${words(job)}`);
  if (ended.length) announce(told.join(" "), ended.some((job) => job.error) ? "failure" : "success");
  refresh();
}
