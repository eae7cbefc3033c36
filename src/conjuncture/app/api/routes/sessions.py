"""Who is signed in, and ending their sessions."""

from dataclasses import dataclass

from fastapi import APIRouter, Response

from conjuncture.app.api.access import ADMIN, Admin, CurrentKey, CurrentService, Reader
from conjuncture.app.api.cookies import Cookie
from conjuncture.app.api.parameters import Id, Pager
from conjuncture.store import people, sessions
from conjuncture.store.keys import Credential
from conjuncture.store.people import PersonRecord
from conjuncture.store.sessions import Session

router = APIRouter(prefix="/v1", tags=["Sign-in"])

_NOBODY = 0


@dataclass(frozen=True)
class SignInState:
    url: str | None
    """Where a browser goes to sign in. Null if the operator has set up no provider."""
    label: str | None
    required_for_approval: bool
    session: Session | None
    """The caller's own."""


@dataclass(frozen=True)
class Sessions:
    sessions: list[Session]


@dataclass(frozen=True)
class People:
    people: list[PersonRecord]


@router.get("/sign-in")
def get_sign_in(service: CurrentService, caller: CurrentKey) -> SignInState:
    """Open on a private service too, since it says how to get in."""
    if (settings := service.config.sign_in) is None:
        return SignInState(None, None, required_for_approval=False, session=None)
    own = caller if isinstance(caller, Session) else None
    address = f"{settings.url}sign-in"
    return SignInState(address, settings.label, settings.required_for_approval, own)


@router.get("/sessions")
def list_sessions(service: CurrentService, caller: Reader, pager: Pager) -> Sessions:
    """One's own that are open. An admin gets everyone's."""
    with service.transaction() as db:
        return Sessions(pager(lambda page: sessions.listing(db, page, _confined_to(caller))))


@router.post("/sessions/{id}/end")
def end_session(service: CurrentService, caller: Reader, number: Id, response: Response) -> Session:
    """One's own, or as an admin anyone's. To end the one in use is to sign out."""
    with service.transaction() as db:
        session = sessions.get(db, number, _confined_to(caller))
        sessions.end(db, session, caller.actor)
    if service.config.sign_in and isinstance(caller, Session) and caller.id == number:
        Cookie.of_session(service.config.sign_in).delete(response)
    return session


@router.get("/people", dependencies=[ADMIN])
def list_people(service: CurrentService, pager: Pager) -> People:
    """Everyone who has ever signed in."""
    with service.transaction() as db:
        return People(pager(lambda page: people.listing(db, page)))


@router.post("/people/{id}/sign-out")
def sign_out_person(service: CurrentService, admin: Admin, number: Id) -> Sessions:
    """End all of a person's sessions. The keys that they made go on working."""
    with service.transaction() as db:
        return Sessions(sessions.end_all(db, people.get(db, number), admin.actor))


def _confined_to(caller: Credential) -> int | None:
    if caller.may_act_as("admin"):
        return None
    return caller.person if isinstance(caller, Session) else _NOBODY
