"""A table that has been read: its columns as arrays, and what is wrong with its rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.errors import InputError, Problem
from valuation.types import Array

_MOST_KEPT_OF_A_KIND = 1_000


@dataclass
class Problems:
    """Counts every problem of a file, and keeps the first ones of each kind."""

    file: Path | str
    kept: list[Problem] = field(default_factory=list)
    count: int = 0

    def add(self, cause: str, line: int | None = None, column: str | None = None) -> None:
        self.count += 1
        self.kept.append(Problem(cause, self.file, line, column))

    def add_rows(self, where: ArrayLike, lines: ArrayLike, column: str | None, cause: Callable[[int], str]) -> None:
        rows = np.flatnonzero(where)
        room = _MOST_KEPT_OF_A_KIND if len(self.kept) < 10 * _MOST_KEPT_OF_A_KIND else 0
        self.count += len(rows)
        self.kept += [
            Problem(cause(row), self.file, int(np.asarray(lines)[row]), column) for row in rows[:room].tolist()
        ]

    def raise_any(self) -> None:
        if self.count:
            raise InputError(sorted(self.kept, key=lambda problem: problem.line or 0), self.count)


@dataclass
class Rows:
    """`rows["age"]` is a column (N,), and `"age" in rows` says whether the file had it."""

    file: Path | str
    header_line: int
    lines: NDArray[np.int64]
    columns: dict[str, NDArray[Any]]
    titles: dict[str, str]
    """The file's own header for each declared column that it has."""
    others: dict[str, Array]
    """The undeclared columns, by header and in the file's order, if they were asked for."""
    warnings: list[str]
    problems: Problems
    unread: NDArray[np.bool_]
    """The rows (N,) with a cell that has been refused."""
    positions: dict[str, NDArray[np.int64]]
    """For each column of choices that the file has, each row's place (N,) among them. A blank counts as the first."""

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.titles

    @property
    def other_values(self) -> Array:
        """The undeclared columns side by side, (N, M)."""
        return np.column_stack(list(self.others.values())) if self.others else np.empty((len(self), 0))

    def reject(self, where: ArrayLike, column: str | None, cause: str | Callable[[int], str]) -> None:
        """Record a problem in each row of the mask (N,). `cause` is a sentence, or makes one from the row's index.

        Rows with a cell that was refused are passed over, so that one slip makes one message.
        """
        describe = cause if callable(cause) else lambda row: cause
        title = self.titles.get(column, column) if column else None
        self.problems.add_rows(np.asarray(where) & ~self.unread, self.lines, title, describe)

    def reject_file(self, cause: str, line: int | None = None, column: str | None = None) -> None:
        """Record a problem that belongs to no one row."""
        self.problems.add(cause, line, column)

    def raise_problems(self) -> None:
        """Needed only for what is rejected after `read_table` has returned."""
        self.problems.raise_any()
