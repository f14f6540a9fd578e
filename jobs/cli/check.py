"""`check`: validates the settings and every input, and stores nothing."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from jobs.checks.findings import BlockTotals, Findings
from jobs.cli import output
from jobs.cli.options import BlockOption, date_option
from jobs.cli.reading import reads_files
from monitor.errors import MOST_PROBLEMS_SHOWN, InputError, Problem
from monitor.inputs.options import ReadOptions
from monitor.reports.table import NUMBER, WHOLE, Column, Table

CurveFiles = Annotated[
    list[Path] | None, typer.Option("--curves", metavar="PATH", help="Also a curve file or folder. May be repeated.")
]
AssetFiles = Annotated[
    list[Path] | None, typer.Option("--assets", metavar="FILE", help="Also an asset file. May be repeated.")
]


@reads_files
def check(
    context: typer.Context,
    reading: ReadOptions,
    date: Annotated[dt.date | None, date_option("--date", "Only the blocks' files that serve this date.")] = None,
    block: BlockOption = None,
    curves: CurveFiles = None,
    assets: AssetFiles = None,
) -> None:
    """Check the settings and every input, and show control totals. Nothing is stored.

    It reads each block's files for each month end, the drivers, and the files that wait in the inbox.
    It lists every problem with its file, line and column, and exits with 2 if there is any.
    """
    from jobs.checks.check import check_workspace

    findings = check_workspace(
        context.obj, block=block, date=date, curve_files=curves or (), asset_files=assets or (), reading=reading
    )
    warnings = (f"Warning: {warning}" for warning in findings.warnings)
    verdict = "" if findings.problems else "No problems were found."
    output.emit(_document(findings), *_tables(findings), *warnings, verdict)
    if findings.problems:
        raise InputError("\n".join(_problem_lines(findings)))


def _document(findings: Findings) -> dict[str, Any]:
    return {
        "passed": not findings.problems,
        "problem_count": findings.problem_count,
        "problems": [
            {"file": each.file, "line": each.line, "column": each.column, "message": each.cause}
            for each in findings.problems
        ],
        "warnings": findings.warnings,
        "blocks": [vars(each) for each in findings.blocks],
        "curves": [vars(each) for each in findings.curves],
        "assets": [vars(each) for each in findings.assets],
    }


def _tables(findings: Findings) -> Iterator[Table]:
    for name in dict.fromkeys(each.block for each in findings.blocks):
        yield _block_table(name, [each for each in findings.blocks if each.block == name])
    if findings.curves:
        columns = [Column("File"), Column("Days", WHOLE), Column("First"), Column("Last"), Column("Tenors")]
        rows = [(str(each.file), each.days, each.first, each.last, " ".join(each.tenors)) for each in findings.curves]
        yield Table("Curves", columns, rows)
    if findings.assets:
        columns = [Column("File"), Column("Block"), Column("Date"), Column("Market value", NUMBER)]
        positions = [(str(each.file), each.block, each.date, each.market_value) for each in findings.assets]
        yield Table("Assets", columns, positions)


def _block_table(block: str, months: list[BlockTotals]) -> Table:
    """Amounts are shown to the cent, so that they can be reconciled exactly."""
    names = dict.fromkeys(name for month in months for name in month.totals)
    fractional = {name for month in months for name, total in month.totals.items() if total % 1}
    columns = [Column(name.replace("_", " ").capitalize(), NUMBER if name in fractional else WHOLE) for name in names]
    rows = [[month.date, *map(month.totals.get, names)] for month in months]
    return Table(f"Control totals of {block}", [Column("As at"), *columns], rows)


def _problem_lines(findings: Findings) -> Iterator[str]:
    """The first problems of each file, so that one very bad file does not hide the others."""
    by_file: dict[str, list[Problem]] = defaultdict(list)
    for problem in findings.problems:
        by_file[str(problem.file)].append(problem)
    shown = [problem for problems in by_file.values() for problem in problems[:MOST_PROBLEMS_SHOWN]]
    yield from map(str, shown)
    count = findings.problem_count
    if count > len(shown):
        yield f"… and {count - len(shown):,} more in these files; --json lists more of them."
    yield f"{count:,} problem{'s' * (count > 1)}."


COMMANDS = {"check": check}
