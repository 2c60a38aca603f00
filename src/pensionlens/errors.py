"""The errors that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(Exception):
    """Unusable input: where it is, what is wrong and what to do. Commands print it and exit with 2.

    `setting` is the key of the study file that would settle it, where the remedy is to set one.
    """

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        *,
        file: str | Path | None = None,
        row: int | None = None,
        column: str | None = None,
        setting: str | None = None,
    ) -> None:
        parts = [file and str(file), row and f"row {row}", column and f"column '{column}'"]
        place = ", ".join(part for part in parts if part)
        message = f"{problem} {remedy}".strip()
        super().__init__(f"{place}: {message}" if place else message)
        self.problem, self.remedy, self.setting = problem, remedy, setting
        self.file, self.row, self.column = file, row, column


class NothingToReadError(InputError):
    """A file is empty, or holds nothing of use. Among good files it is only noted."""


class CheckFailedError(InputError):
    """The input could be read, but fails a check that the user asked for. Commands exit with 1."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or nothing when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return f"Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
