// Waiting for a job whose result is to be looked at: a proposal, a preview or a publication.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { empty, problem } from "../core/widgets.js";
import { noWorker } from "./jobs.js";

const POLL_MS = 500;

/** `words` stand until the job ends, and then what `draw` makes of its result. */
export const whenDone = (id, words, draw) => whenAllDone([id], words, draw);

/** The same for several jobs. `draw` gets their results, unless one has failed. */
export function whenAllDone(ids, words, draw) {
  const status = h("div");
  const place = h("div", { class: "awaited", "aria-live": "polite" }, empty(words), status);
  const outcome = (jobs) =>
    jobs.some((job) => job?.error)
      ? jobs.map((job) => job?.error && problem({ message: job.error }))
      : jobs.every((job) => job?.result) && draw(...jobs.map((job) => job.result));
  Promise.all(ids.map((id) => finished(id, status)))
    .then(outcome)
    .catch(problem)
    .then((content) => {
      place.removeAttribute("aria-live");
      fill(place, content);
    });
  return place;
}

/** It outlasts a cut connection or a restart, and gives null once `status` has left the page. */
async function finished(id, status) {
  let attended = false;
  do {
    try {
      const job = await api.get(`v1/jobs/${encodeURIComponent(id)}`);
      if (job.finished_at) return job;
      attended ||= (await api.get("health")).workers > 0;
      fill(status, !attended && noWorker());
    } catch (error) {
      if (error.status >= 400 && error.status < 500 && error.status !== 429) throw error;
      fill(status, empty("The service does not answer. The job goes on, and so does this wait."));
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  } while (status.isConnected || document.querySelector("main[aria-busy]"));
  return null;
}
