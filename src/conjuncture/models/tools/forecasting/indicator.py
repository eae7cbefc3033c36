"""A component whose transform a unit-root test may choose. Imports nothing heavy."""

from typing import Literal

from conjuncture.models.tools.preparation.component import Component

Transform = Literal[
    "auto",
    "log-level",
    "log-difference",
    "log-second-difference",
    "rate",
    "difference",
    "second-difference",
]
PLAIN: tuple[Transform, ...] = ("rate", "difference", "second-difference")
LOGGED: tuple[Transform, ...] = ("log-level", "log-difference", "log-second-difference")
"""Each by its number of differences."""


class Indicator(Component):
    """A series, and the form in which it is stationary."""

    transform: Transform = "auto"  # type: ignore[assignment]
    """`rate` is the value itself. `auto` takes logs of a large positive series, and differences
    until a Dickey-Fuller test finds no unit root."""

    @property
    def logged(self) -> bool:
        # `auto` may settle on no logs, but it is standardised afresh, so a new unit does no harm.
        return self.transform not in PLAIN

    @property
    def differences(self) -> int:
        return (LOGGED if self.logged else PLAIN).index(self.transform)
