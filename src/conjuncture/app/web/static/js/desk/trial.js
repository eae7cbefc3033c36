// Waiting for a job whose result is only to be looked at: a proposal or a preview.

import * as api from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { empty, problem } from "../core/widgets.js";
import { noWorker } from "./jobs.js";

const POLL_MS = 500;

/** `words` stand until the job ends, and then what `draw` makes of its result. */
export function trial(id, words, draw) {
  const place = h("div", { class: "trial", "aria-live": "polite" }, empty(words));
  finished(id, place)
    .then((job) => (job.error ? problem({ message: job.error }) : job.result && draw(job.result)))
    .catch(problem)
    .then((content) => {
      place.removeAttribute("aria-live");
      fill(place, content);
    });
  return place;
}

/** It gives up once `place` has left the page. */
async function finished(id, place) {
  for (let turn = 0; ; turn++) {
    const job = await api.get(`v1/jobs/${encodeURIComponent(id)}`);
    const gone = turn > 0 && !place.isConnected && !document.querySelector("main[aria-busy]");
    if (job.finished_at || gone) return job;
    if (turn === 0 && (await api.get("health")).workers === 0) place.append(noWorker());
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
