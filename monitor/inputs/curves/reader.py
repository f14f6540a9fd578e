"""Reads yield curves from files and folders, in whatever layout their publisher chose."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from monitor.errors import InputError, Problem
from monitor.inputs import limits
from monitor.inputs.curves.file import CurveFile, Quotes
from monitor.inputs.curves.layouts import find_layout
from monitor.inputs.options import CurveReadOptions, ReadOptions
from monitor.inputs.tables.cells import Cell
from monitor.inputs.tables.sources import open_table
from monitor.inputs.tables.text import Content, file_content
from valuation.curves.tenors import tenor_label, tenor_years

CURVE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xml", ".xlsx", ".xlsm", ".xls")
_SAME_RATE = 1e-12
_MOST_DISAGREEMENTS_KEPT = 100


@dataclass(frozen=True)
class CurveHistory:
    quotes: dict[dt.date, dict[str, float]]
    """Decimal rates by day and tenor, both in rising order. What was not quoted is not there."""
    warnings: list[str]


def read_curves(paths: Path | str | Iterable[Path | str], options: ReadOptions | None = None) -> CurveHistory:
    """Every quote in these files and folders, or one InputError with the problems of all of them."""
    failures: list[InputError] = []
    warnings: list[str] = []
    contents = []
    for path in [paths] if isinstance(paths, Path | str) else paths:
        with _collected(failures):
            for file in _files_at(Path(path), warnings):
                with _collected(failures):
                    contents.append(file_content(file, limits.CURVE_FILE_BYTES))
    history = _read(contents, options or CurveReadOptions(), failures, warnings)
    if not history.quotes:
        raise InputError(Problem("there is not one rate.", ", ".join(str(content.name) for content in contents)))
    return history


def read_downloads(contents: Sequence[Content], options: ReadOptions) -> CurveHistory:
    return _read(contents, options, [], [])


def _read(
    contents: Sequence[Content], options: ReadOptions, failures: list[InputError], warnings: list[str]
) -> CurveHistory:
    files = []
    for content in contents:
        with _collected(failures):
            if content.count_lines() > limits.CURVE_ROWS:
                raise limits.exceeded(content.name, limits.CURVE_ROWS, "rows in a curve file")
            source, layout = open_table(content, options, partial(find_layout, content.name, options=options))
            files.append(CurveFile(content.name, layout, source, options))
    dates_by_header: dict[tuple[str, ...], dict[Cell, None]] = {}
    for file in files:
        dates_by_header.setdefault(file.layout.signature, {}).update(file.date_cells)
    read = []
    for file in files:
        with _collected(failures):
            read.append(file.quotes(dates_by_header[file.layout.signature]))
            warnings += file.layout.warnings
    with _collected(failures):
        quotes = _merged(read)
    if failures:
        raise InputError(
            [problem for each in failures for problem in each.problems], sum(each.count for each in failures)
        )
    return CurveHistory(quotes, warnings)


@contextmanager
def _collected(failures: list[InputError]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        failures.append(error)


def _files_at(path: Path, warnings: list[str]) -> list[Path]:
    """A file, or the tables in a folder and its subfolders; not hidden files, nor Excel's lock files."""
    if not path.is_dir():
        return [path]
    found = [file for file in sorted(path.rglob("*")) if not file.is_dir()]
    visible = [file for file in found if not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)]
    tables = [file for file in visible if file.suffix.lower() in CURVE_SUFFIXES and file.stem.lower() != "readme"]
    warnings += [
        f"{file}: ignored, as it is not a kind of file that holds curves." for file in sorted({*visible} - {*tables})
    ]
    if not tables:
        raise InputError(Problem(f"the folder has no curve files ({', '.join(CURVE_SUFFIXES)}).", path))
    return tables


def _merged(files: Sequence[Quotes]) -> dict[dt.date, dict[str, float]]:
    """The quotes by day. One that is given twice, in one file or two, must be the same both times."""
    if not files:
        return {}
    days, years, values = (
        np.concatenate([getattr(each.rates, name) for each in files]) for name in ("days", "years", "values")
    )
    labels = {tenor: tenor_label(tenor) for tenor in np.unique(years).tolist()}
    tenors = np.array([tenor_years(label) for label in labels.values()])[np.searchsorted(list(labels), years)]
    order = np.lexsort((tenors, days))
    repeated = (days[order][1:] == days[order][:-1]) & (np.diff(tenors[order]) == 0)
    clashes = np.flatnonzero(repeated & (np.abs(np.diff(values[order])) > _SAME_RATE))
    if len(clashes):
        origins = [(each, index) for each in files for index in range(len(each.lines))]
        kept = clashes[:_MOST_DISAGREEMENTS_KEPT]
        raise InputError([_disagreement(*origins[order[at + 1]], *origins[order[at]]) for at in kept], len(clashes))
    quotes: dict[dt.date, dict[str, float]] = {}
    for day, tenor, value in zip(days[order].tolist(), years[order].tolist(), values[order].tolist(), strict=True):
        quotes.setdefault(day, {}).setdefault(labels[tenor], value)
    return quotes


def _disagreement(quotes: Quotes, index: int, earlier: Quotes, earlier_index: int) -> Problem:
    rates, name, other_name = quotes.rates, quotes.names[index], earlier.names[earlier_index]
    place = f"line {earlier.lines[earlier_index]}" + f" of {earlier.file}" * (earlier is not quotes)
    cause = (
        f"the {tenor_label(rates.years[index])} rate of {rates.days[index]} is {100 * rates.values[index]:.10g}% here, "
        f"but {100 * earlier.rates.values[earlier_index]:.10g}% on {place}."
    )
    if earlier is quotes and name != other_name:
        cause += f' To keep one series, map the other to "ignore": --column "{name}=ignore".'
    elif earlier is quotes:
        cause += ' If a column tells two curves apart, leave one out with --column "VALUE=ignore".'
    return Problem(cause, quotes.file, int(quotes.lines[index]), name)
