// Who is at the dashboard: the holder of a key, someone with a session, or nobody.

import * as api from "./api.js";

let withoutProvider = null;

/** The provider that the operator has set up, if any, and this browser's session. */
export async function signInState() {
  const found = withoutProvider ?? (await api.get("v1/sign-in"));
  if (!found.url) withoutProvider = found;
  return found;
}

export const whoIsHere = async () =>
  api.key.get() ? api.get("v1/me") : (await signInState()).session;

export const hasSession = (me) => me?.person != null;

export const mayApprove = async (me) =>
  hasSession(me) || !(await signInState()).required_for_approval;

/** The page is loaded anew, so that nothing of this person's stays in it. */
export async function endOwnSession({ id }) {
  await api.post(`v1/sessions/${id}/end`).catch((error) => {
    if (error.status !== 401) throw error;
  });
  location.assign("./");
}
