"""Giving a session to someone for whom the provider has vouched."""

from datetime import timedelta

import sqlalchemy as sa

from conjuncture.core.series import Json
from conjuncture.jobs.sign_in import claims
from conjuncture.jobs.sign_in.attempts import RefusedError
from conjuncture.jobs.sign_in.settings import SignIn
from conjuncture.store import people, sessions


def admit(engine: sa.Engine, settings: SignIn, vouched: Json) -> str:
    """The secret of a new session.

    The provider's latest word counts, so the person's sessions with another role end here.
    """
    profile, role = claims.profile(vouched), claims.role(settings, vouched)
    with engine.begin() as db:
        person = people.enter(db, profile) if role else people.find(db, profile)
        for session in sessions.listing(db, person=person.id) if person else ():
            if session.role != role:
                sessions.end(db, session, "service", "the role has changed")
        if person and role:
            return sessions.start(db, person, role, timedelta(hours=settings.session_hours))
    why = claims.why_no_role(settings, vouched)
    raise RefusedError("role", f"{profile.name} (subject {profile.subject}) has no role: {why}")
