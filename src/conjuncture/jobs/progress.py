"""How long work reports its progress, without knowing who is watching."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

T = TypeVar("T")


class Progress(Protocol):
    def __call__(self, steps: Sequence[T], label: str, /) -> Iterable[T]: ...


def unwatched(steps: Sequence[T], label: str, /) -> Iterable[T]:
    return steps
