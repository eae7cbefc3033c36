"""From what a provider says of a person to their role and their names."""

from conjuncture.core.choices import Role
from conjuncture.core.series import Json
from conjuncture.jobs.sign_in.attempts import RefusedError
from conjuncture.jobs.sign_in.settings import SignIn
from conjuncture.store.keys import ROLES
from conjuncture.store.people import Profile

_LONGEST_NAME = 100
_LONGEST_SUBJECT = 255


def lookup(claims: object, path: str) -> object:
    """A claim's own name may hold dots too, as an address does."""
    if not isinstance(claims, dict):
        return None
    if path in claims:
        return claims[path]
    inner = (
        lookup(value, path.removeprefix(f"{name}."))
        for name, value in claims.items()
        if path.startswith(f"{name}.")
    )
    return next((found for found in inner if found is not None), None)


def role(settings: SignIn, claims: Json) -> Role | None:
    """The highest that the claim gives."""
    found = lookup(claims, settings.roles_claim)
    values = found if isinstance(found, list) else [found]
    given = [one for one in ROLES if any(value in values for value in settings.roles.get(one, ()))]
    return given[-1] if given else None


def why_no_role(settings: SignIn, claims: Json) -> str:
    found, name = lookup(claims, settings.roles_claim), settings.roles_claim
    if found is None:
        return f"the provider sent no claim {name!r}, but only {sorted(claims)!r:.400}"
    return f"the claim {name!r} is {found!r:.400}, and [sign_in.roles] lists none of that"


def profile(claims: Json) -> Profile:
    subject = claims["sub"]
    if len(subject) > _LONGEST_SUBJECT or not subject.isprintable():
        raise RefusedError("token", "the ID token's subject is too long, or is not printable")
    name, user, email = (_plain(claims.get(one)) for one in ("name", "preferred_username", "email"))
    # An operating-system account is mostly named as the part before the at sign.
    names = [name, user, email, user.partition("@")[0], email.partition("@")[0]]
    shown = name or user or email or subject[:_LONGEST_NAME]
    return Profile(claims["iss"], subject, shown, frozenset(filter(None, names)))


def _plain(value: object) -> str:
    text = value if isinstance(value, str) else ""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split())[:_LONGEST_NAME]
