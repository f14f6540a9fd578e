"""Tables of a model's runs: drivers in one file and results in another, joined by the id in the first column."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from monitor.errors import InputError, Problem, suggestion
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.cells import folded, quoted
from monitor.inputs.tables.table import Column, Rows, read_table
from valuation.types import Array

ID = "id"
STD_ERROR = Column("std_error", aliases=("standard_error", "stderr"), required=False, blank=True, minimum=0)

_MOST_MISSING_LISTED = 1_000
_log = logging.getLogger("almwatch.inputs")


@dataclass(frozen=True)
class Drivers:
    """Points (n, D), with each row's id and each column's name."""

    ids: list[str]
    names: tuple[str, ...]
    points: Array


@dataclass(frozen=True)
class Results:
    """One result, in the order of the drivers' rows."""

    name: str
    values: Array
    std_errors: Array | None


def read_driver_table(path: Path, options: ReadOptions | None = None, names: Sequence[str] | None = None) -> Drivers:
    """Every column after the id, or the named ones in the order named, wherever the file has them."""
    rows = read_table(path, [], options, other_numbers=True, row_id=ID)
    if not rows.others:
        raise InputError(
            Problem("there are no drivers after the first column, which is the id.", path, rows.header_line)
        )
    names = tuple(rows.others if names is None else names)
    titles = _titles(rows, names)
    if unused := [quoted(title) for title in rows.others if title not in titles]:
        _log.warning("%s: the proxy does not use %s.", path, ", ".join(unused))
    return Drivers(rows[ID].tolist(), names, np.column_stack([rows.others[title] for title in titles]))


def read_results(
    path: Path, ids: Sequence[str], source: str, options: ReadOptions | None = None, name: str | None = None
) -> Results:
    """The one result column, or the named one. `source` is what listed the ids, for messages."""

    def check(rows: Rows) -> None:
        if STD_ERROR.name in rows:
            rows.reject(
                np.isnan(rows[STD_ERROR.name]), STD_ERROR.name, "give it for every run, or leave the column out."
            )

    rows, order = read_joined(path, [STD_ERROR], ids, source, options, other_numbers=True, check=check)
    if name is None and len(rows.others) != 1:
        cause = f"choose a result with --result: {', '.join(rows.others)}." if rows.others else "there is no result."
        raise InputError(Problem(cause, path, rows.header_line))
    (title,) = rows.others if name is None else _titles(rows, [name])
    return Results(title, rows.others[title][order], rows[STD_ERROR.name][order] if STD_ERROR.name in rows else None)


def read_joined(
    path: Path,
    columns: Sequence[Column],
    ids: Sequence[str],
    source: str,
    options: ReadOptions | None = None,
    *,
    other_numbers: bool = False,
    check: Callable[[Rows], None] = lambda rows: None,
) -> tuple[Rows, NDArray[np.intp]]:
    """The table, and the row (n,) that has each id. Missing, unknown, repeated and unreadable runs are all listed."""

    def check_all(rows: Rows) -> None:
        _check_ids(rows, ids, source)
        check(rows)

    rows = read_table(path, columns, options, other_numbers=other_numbers, row_id=ID, check=check_all)
    places = {run: row for row, run in enumerate(rows[ID].tolist())}
    return rows, np.array([places[run] for run in ids])


def _check_ids(rows: Rows, ids: Sequence[str], source: str) -> None:
    found, wanted = rows[ID].tolist(), set(ids)
    present = set(found)
    if not wanted & present:
        rows.reject_file(
            f"none of its ids, such as {quoted(found[0])}, is in {source}, which has ids such as {quoted(ids[0])}. "
            "The first column must be the id."
        )
        return
    rows.reject([run not in wanted for run in found], ID, lambda row: f"run {quoted(found[row])} is not in {source}.")
    missing = [run for run in ids if run not in present]
    for run in missing[:_MOST_MISSING_LISTED]:
        rows.reject_file(f"run {quoted(run)} of {source} is missing.", line=None)
    rows.problems.count += len(missing[_MOST_MISSING_LISTED:])


def _titles(rows: Rows, names: Sequence[str]) -> list[str]:
    """The file's title for each name: the same text, or else the only one that differs just in case and spacing."""
    titles = []
    for name in names:
        alike = [title for title in rows.others if folded(title) == folded(name) and title not in names]
        if name in rows.others or len(alike) == 1:
            titles.append(name if name in rows.others else alike[0])
        else:
            hint = suggestion(name, [title for title in rows.others if title not in names])
            rows.reject_file(f"there is no column {quoted(name)} after the id.{hint}", rows.header_line)
    rows.raise_problems()
    return titles
