"""Failures that a user can act on. Each message names the cause and, where known, the remedy."""

from typing import Self


class ConjunctureError(Exception):
    """Shown to the user as it is, with no traceback. The message also reaches the dashboard, so a
    remedy that names a command goes in `with_command`."""

    def with_command(self, remedy: str) -> Self:
        """Adds a sentence that only the command line prints."""
        self.add_note(remedy)
        return self


class InputError(ConjunctureError):
    """A file, definition, option or data set cannot be used as given."""


class LineError(InputError):
    """The fault is in one line of a text, to which an editor can go."""

    def __init__(self, message: str, line: int) -> None:
        super().__init__(message)
        self.line = line


class LimitError(InputError):
    """An input is larger than a stated limit."""


class NotFoundError(ConjunctureError):
    """The thing asked for does not exist, or the caller may not know that it does."""


class ForbiddenError(ConjunctureError):
    """Someone else may do this, and the caller may not."""


class ConflictError(ConjunctureError):
    """The request is well formed, but the present state does not allow it."""


class ChangedError(ConflictError):
    """The state that the caller saw is no longer the present one."""


class BusyError(ConjunctureError):
    """Too much has been asked at once; the same request may succeed later."""


class UnavailableError(ConjunctureError):
    """Something that the service depends on is out of reach."""
