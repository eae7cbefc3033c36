// The open sessions: one's own, or for an admin everyone's.

import { endOwnSession, hasSession } from "../core/account.js";
import * as api from "../core/api.js";
import { moment } from "../core/periods.js";
import { action, empty, heading, table } from "../core/widgets.js";
import { decision } from "../desk/decision.js";

export async function sessions({ me }) {
  const open = await api.list("v1/sessions", "sessions");
  const whose = me.role === "admin" ? "Everyone who is signed in." : "Where you are signed in.";
  const line = (session) => [
    String(session.id),
    `${session.name} (person ${session.person})`,
    session.role,
    moment(session.created_at),
    moment(session.expires_at),
    hasSession(me) && me.id === session.id
      ? action("Sign out here", () => endOwnSession(me))
      : ending(session),
  ];
  const head = ["Session", "Person", "Role", "Began", "Expires", "Action"];
  return [
    heading("Sessions", whose),
    open.length
      ? table("Open sessions", head, open.map(line), head.length)
      : empty("No session is open."),
  ];
}

const ending = ({ id, name }) =>
  decision("End", {
    question: `End session ${id} of ${name}?`,
    consequence: "It stops working at once. They can sign in again if the provider lets them.",
    async send() {
      await api.post(`v1/sessions/${id}/end`);
      return `Session ${id} is ended.`;
    },
  });
