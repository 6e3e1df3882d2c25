"""The exceptions."""

from collections.abc import Sequence


class Error(ValueError):
    """A mistake in a spec, its data or a solution. Its text is the diagnostic that the command prints.

    `message` is the cause in one line, and `hints` say what to do about it. `file`, `line` and `column` are its
    place, counted from 1, or None.
    """

    def __init__(
        self, text: str, message: str = "", place: tuple[str, int, int] | None = None, hints: Sequence[str] = ()
    ) -> None:
        super().__init__(text)
        self.message = message or text
        self.file = place[0] if place else None
        self.line = place[1] if place else None
        self.column = place[2] if place else None
        self.hints = list(hints)


class ClaimError(Error):
    """A `claim` in the spec is false, or could not be proved."""


def refusal(message: str, *hints: str) -> Error:
    """An error that has no place in any text."""
    return Error("\n".join([f"error: {message}", *(f"  = help: {hint}" for hint in hints)]), message, None, hints)
