"""The `curves` commands that work on a workspace."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
import typer

from jobs.cli import output
from jobs.cli.follow_up import follow_up
from jobs.cli.options import check_period, date_argument, date_option, parse_date
from jobs.cli.reading import reads_files
from jobs.curves import decide_held, import_curves
from jobs.workspace import Workspace, open_workspace
from monitor.errors import InputError
from monitor.inputs.options import CurveReadOptions, laid_over
from monitor.reports.table import Column, Style, Table
from monitor.store.curves import State, read_curves

if TYPE_CHECKING:
    from monitor.inputs.curves.reader import CurveHistory

RATE = Style(3, 100, "%")

Accept = Annotated[bool, typer.Option("--accept", help="Accept every curve, without holding suspect ones.")]
HeldDates = Annotated[list[str] | None, typer.Argument(metavar="DATE", help="The dates of held curves.")]
AllHeld = Annotated[bool, typer.Option("--all", help="Every held curve.")]


@reads_files
def import_files(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="Curve files, or folders of them.")],
    reading: CurveReadOptions,
    accept: Accept = False,
) -> None:
    """Store curves. A changed curve supersedes the old one, and the stored days that it touches are restated."""
    from monitor.inputs.curves.reader import read_curves as read_files

    with open_workspace(context.obj) as workspace:
        history = read_files(paths, laid_over(workspace.settings.curves.reading, reading))
        _store(workspace, history, ", ".join(path.resolve().name for path in paths), accept)


def fetch(
    context: typer.Context,
    source: Annotated[
        Literal["treasury", "fred"] | None, typer.Option(help="The publisher, if not the one in the settings.")
    ] = None,
    start: Annotated[dt.date | None, date_option("--from", "By default, the last stored curve's date.")] = None,
    end: Annotated[dt.date | None, date_option("--to", "By default, today.")] = None,
    url: Annotated[str | None, typer.Option(help="A mirror or proxy to use in place of the publisher's site.")] = None,
    accept: Accept = False,
) -> None:
    """Download and store US Treasury par yields, from Treasury or from FRED."""
    from monitor.inputs.curves.fetch import fetch_curves

    with open_workspace(context.obj) as workspace:
        schedule = workspace.settings.schedule
        chosen = source or schedule.download
        if chosen is None:
            raise InputError("Name the publisher with --source, or with `download` under [schedule] in the settings.")
        end = end or workspace.now().astimezone(schedule.zone).date()
        first_start = min(block.start for block in workspace.blocks())
        start = start or workspace.curves.latest(end) or workspace.curves.history_start(min(first_start, end))
        check_period(start, end)
        url = url or (schedule.download_url if chosen == schedule.download else None)
        _store(workspace, fetch_curves(chosen, start, end, base_url=url), chosen, accept)


def _store(workspace: Workspace, history: "CurveHistory", source: str, accept: bool) -> None:
    done = import_curves(workspace, history.quotes, source, screen=not accept)
    warnings = [*history.warnings, *(f"The curve of {date} is held. {why}" for date, why in done.held.items())]
    if done.held:
        warnings.append("Use `almwatch curves accept DATE` or `almwatch curves reject DATE`, or import a correction.")
    if done.incomplete:
        example = workspace.curves.why_missing(done.incomplete[-1])
        warnings.append(f"{len(done.incomplete):,} of the days cannot be used as they stand. {example}")
    warnings += follow_up(workspace)
    counts = {name: len(dates) for name, dates in vars(done).items()}
    first, last = min(history.quotes, default=None), max(history.quotes, default=None)
    span = f" from {first} to {last}" if first else ""
    outcome = ", ".join(f"{counts[name]:,} {name}" for name in ("added", "corrected", "unchanged", "held"))
    document = counts | {"first": first, "last": last, "held_dates": list(done.held), "warnings": warnings}
    output.emit(document, f"Read {len(history.quotes):,} curves{span}: {outcome}.", *warnings)


def show(context: typer.Context, date: Annotated[dt.date, date_argument("The curve's date.")]) -> None:
    """Show a stored curve: its key rates, and the discount factors built from them."""
    with open_workspace(context.obj) as workspace:
        spec, quotes = workspace.spec, workspace.curves.quotes(date)
    rates, interpolated = spec.key_rates(quotes)
    curve = spec.build(rates)
    times = np.arange(round(curve.horizon * 12) + 1) / 12
    document = {
        "date": date,
        "rates": dict(zip(spec.key_tenors, rates, strict=True)),
        "interpolated": interpolated,
        "quotes": quotes,
        "times": times,
        "discount_factors": curve.discount(times),
    }
    discounts = curve.discount(spec.years)
    zero_rates = discounts ** (-1 / spec.years) - 1
    sources = ["interpolated" if tenor in interpolated else "quoted" for tenor in spec.key_tenors]
    columns = [
        Column("Tenor"),
        Column(f"Key rate ({spec.quotes})", RATE),
        Column("Zero rate (annual)", RATE),
        Column("Discount factor", Style(8)),
        Column("Source"),
    ]
    rows = list(zip(spec.key_tenors, rates, zero_rates, discounts, sources, strict=True))
    output.emit(document, Table(f"Curve of {date}", columns, rows), workspace.settings.notice)


def held(context: typer.Context) -> None:
    """List the suspect curves that wait for a decision."""
    with open_workspace(context.obj) as workspace, workspace.database.read() as connection:
        curves = read_curves(connection, state="held")
    rows = [(curve.date, curve.source, curve.suspicion) for curve in curves]
    table = Table("Held curves", [Column("Date"), Column("Source"), Column("Why")], rows)
    document = [
        {"date": curve.date, "rates": curve.quotes, "source": curve.source, "reason": curve.suspicion}
        for curve in curves
    ]
    output.emit({"curves": document}, table if curves else "No curve is held.")


def accept_held(context: typer.Context, dates: HeldDates = None, every: AllHeld = False) -> None:
    """Release held curves, and restate the stored days that they touch."""
    _decide(context, dates, every, "accepted")


def reject_held(context: typer.Context, dates: HeldDates = None, every: AllHeld = False) -> None:
    """Set held curves aside for good. Importing the same quotes again will not bring them back."""
    _decide(context, dates, every, "rejected")


def _decide(context: typer.Context, dates: list[str] | None, every: bool, state: State) -> None:
    if bool(dates) == every:
        raise InputError("Give the dates of the held curves, or --all.")
    with open_workspace(context.obj) as workspace:
        decided = decide_held(workspace, [parse_date(text) for text in dates or ()], state)
        notes = follow_up(workspace)
    output.emit(
        {state: decided, "warnings": notes}, f"{state.capitalize()}: {', '.join(map(str, decided)) or 'none'}.", *notes
    )


COMMANDS = {
    "curves import": import_files,
    "curves fetch": fetch,
    "curves show": show,
    "curves held": held,
    "curves accept": accept_held,
    "curves reject": reject_held,
}
