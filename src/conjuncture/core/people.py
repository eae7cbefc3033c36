"""Who acts. Records name the identity that was used, and four eyes ask for the person behind it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

UNNAMED = "unnamed"
COMMAND_LINE, INBOX = "command line", "inbox"


@dataclass(frozen=True)
class Identity:
    name: str
    means: str
    """How the service knows it: a key such as "key 3", `COMMAND_LINE` or `INBOX`."""

    @property
    def actor(self) -> str:
        """As stored records name it. So this form must never change."""
        return f"{self.name} ({self.means})"


@dataclass(frozen=True)
class Person:
    identities: frozenset[Identity]

    @classmethod
    def behind(cls, identity: Identity, keys: Iterable[Identity]) -> Self:
        """Keys and accounts of one name are one person's. An unnamed key stands for itself."""
        if identity.name == UNNAMED:
            return cls(frozenset([identity]))
        name = identity.name.strip().casefold()
        own = [key for key in keys if key.name != UNNAMED and key.name.strip().casefold() == name]
        return cls(frozenset([*own, Identity(name, COMMAND_LINE), Identity(name, INBOX)]))

    def acted_as(self, actor: str) -> bool:
        return any(one.actor.casefold() == actor.casefold() for one in self.identities)
