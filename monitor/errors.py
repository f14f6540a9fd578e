"""Failures that reach the user as a message and an exit code, never as a traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

MOST_PROBLEMS_SHOWN = 50


class AlmwatchError(Exception):
    """The job could not be done."""

    exit_code = 1


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input, and where it is."""

    cause: str
    file: Path | str | None = None
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = ", ".join(str(part) for part in (self.file, self.line and f"line {self.line}", self.column) if part)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(AlmwatchError):
    """Bad input or usage. `count` exceeds the number of problems given when a reader kept only the first ones."""

    exit_code = 2

    def __init__(self, problems: str | Problem | Iterable[Problem], count: int | None = None) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        self.count = count or len(self.problems)
        super().__init__(self.problems, self.count)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if self.count > len(lines):
            lines.append(f"… and {self.count - len(lines):,} more.")
        if self.count > 1:
            lines.append(f"{self.count:,} problems; nothing was stored.")
        return "\n".join(lines)


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a misspelt one, with a leading space; or nothing."""
    by_folded = {option.casefold(): option for option in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
