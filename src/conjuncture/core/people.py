"""Who acts. Records name the identity that was used, and four eyes ask for the person behind it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

UNNAMED = "unnamed"
COMMAND_LINE, INBOX = "command line", "inbox"

# The means comes last in an actor, so no name can pass for it.
_SIGNED_IN = re.compile(r" \(person ([0-9]+)\)\Z")


def number_in(actor: str) -> int | None:
    """The number of the person who acted, if they were signed in."""
    found = _SIGNED_IN.search(actor)
    return int(found[1]) if found else None


@dataclass(frozen=True)
class Identity:
    name: str
    means: str
    """How the service knows it: such as "key 3" or "person 2", or `COMMAND_LINE` or `INBOX`."""

    @classmethod
    def signed_in(cls, name: str, number: int) -> Self:
        return cls(name, f"person {number}")

    @property
    def actor(self) -> str:
        """As stored records name it. So this form must never change."""
        return f"{self.name} ({self.means})"

    @property
    def is_signed_in(self) -> bool:
        return number_in(self.actor) is not None


@dataclass(frozen=True)
class Member:
    """Someone who has signed in. The number stands for an issuer and a subject."""

    number: int
    names: frozenset[str]
    keys: frozenset[Identity]
    """Those that they made, or that were made with those. They have seen each one's secret."""

    @classmethod
    def of(cls, number: int, names: Iterable[str], makers: Mapping[Identity, str]) -> Self:
        """`makers` has the actor who made each key, oldest key first."""
        made: dict[str, Identity] = {}
        for key, maker in makers.items():
            if number_in(maker) == number or maker in made:
                made[key.actor] = key
        return cls(number, _compared(names), frozenset(made.values()))


@dataclass(frozen=True)
class Person:
    identities: frozenset[Identity]
    numbers: frozenset[int]
    """Of the members whom they may be, under whatever name."""

    @classmethod
    def behind(
        cls, identity: Identity, keys: Iterable[Identity], members: Iterable[Member] = ()
    ) -> Self:
        """Keys and accounts of one name are one person's, and those of a member of that name.

        An unnamed key has no name to share. Two members are two people, whatever their names.
        """
        if identity.is_signed_in:
            names = frozenset[str]()
            same = [one for one in members if one.number == number_in(identity.actor)]
        else:
            names = _compared([identity.name])
            same = [one for one in members if identity in one.keys or names & one.names]
        names = names.union(*(one.names for one in same))
        own = {
            identity,
            *(key for key in keys if _compared([key.name]) & names),
            *(key for one in same for key in one.keys),
            *(Identity(name, means) for name in names for means in (COMMAND_LINE, INBOX)),
        }
        return cls(frozenset(own), frozenset(one.number for one in same))

    def acted_as(self, actor: str) -> bool:
        named = any(one.actor.casefold() == actor.casefold() for one in self.identities)
        return named or number_in(actor) in self.numbers


def _compared(names: Iterable[str]) -> frozenset[str]:
    return frozenset(name.strip().casefold() for name in names if name != UNNAMED)
