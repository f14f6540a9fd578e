"""`what-if`."""

import datetime as dt
import math
from collections.abc import Callable
from typing import Annotated

import typer

from jobs.cli import output
from jobs.cli.figures import ChartOption, save_chart, wrote
from jobs.cli.options import BlockOption, date_option
from monitor.errors import InputError
from valuation.curves.tenors import tenor_label, tenor_years
from valuation.types import BP

LARGEST_MOVE = 2_000
"""In basis points."""


def what_if(
    context: typer.Context,
    date: Annotated[dt.date | None, date_option("--date", "The close to shock. By default the latest.")] = None,
    block: BlockOption = None,
    shift: Annotated[str | None, typer.Option(metavar="BP", help="Move every key rate, as in 100 or -50.")] = None,
    key_rate: Annotated[
        list[str] | None, typer.Option(metavar="TENOR=BP", help="Move one key rate, as in 10y=25. Repeat it for more.")
    ] = None,
    start: Annotated[dt.date | None, date_option("--from", "With --to: the move between two stored curves.")] = None,
    end: Annotated[dt.date | None, date_option("--to", "The end of that historical move.")] = None,
    driver: Annotated[
        list[str] | None, typer.Option(metavar="NAME=CHANGE", help="Change a driver besides rates, in its own units.")
    ] = None,
    chart: ChartOption = None,
) -> None:
    """Show PVFB, the gaps and surplus under a typed shock or a historical move. Shocks given together add up.

    Outside the proxy's range the full model takes over, where there is one, and the result says so.
    """
    from jobs.analysis import what_if as job
    from jobs.workspace import open_workspace
    from monitor.reports.trades import gaps_chart
    from monitor.reports.what_if import what_if_parts

    if (start is None) != (end is None):
        raise InputError("A historical move needs both --from and --to.")
    if shift is None and not (key_rate or start or driver):
        raise InputError("Give a shock: --shift BP, --key-rate TENOR=BP, --driver NAME=CHANGE, or --from and --to.")
    moves = _pairs("--key-rate", key_rate, lambda tenor: tenor_label(tenor_years(tenor)))
    shock = job.Shock(
        parallel=0.0 if shift is None else _move(shift),
        key_rates={tenor: _move(text) for tenor, text in moves.items()},
        between=(start, end) if start and end else None,
        drivers={name: _number(text) for name, text in _pairs("--driver", driver, str.strip).items()},
    )
    with open_workspace(context.obj) as workspace:
        results = [job.what_if(workspace, each, shock, date) for each in workspace.blocks(block)]
    files = save_chart(chart, lambda file_type: gaps_chart(results, "After the shock", file_type))
    parts = [part for result in results for part in (*what_if_parts(result), " ")]
    output.emit({"blocks": results, "files": files}, *parts, wrote(files), workspace.settings.notice)


def _pairs(flag: str, texts: list[str] | None, spell: Callable[[str], str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = text.rpartition("=")
        if not equals:
            raise InputError(f'{flag} "{text}" needs an equals sign between the name and the move.')
        if spell(name) in pairs:
            raise InputError(f"{flag} gives {spell(name)} twice.")
        pairs[spell(name)] = value
    return pairs


def _number(text: str) -> float:
    try:
        number = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f'"{text}" is not a number.')
    return number


def _move(text: str) -> float:
    """Basis points, unless the text ends in a percent sign."""
    plain = text.strip().lower()
    points = 100 * _number(plain[:-1]) if plain.endswith("%") else _number(plain.removesuffix("bp"))
    if abs(points) > LARGEST_MOVE:
        raise InputError(f"A move of {points:,.0f} bp is too large; the most is {LARGEST_MOVE:,} bp.")
    if 0 < abs(points) < 0.1 and not plain.endswith(("bp", "%")):
        raise InputError(
            f"Moves are in basis points, and {text} looks like a decimal. Write {points / BP:g}, or {text}bp."
        )
    return points * BP


COMMANDS = {"what-if": what_if}
