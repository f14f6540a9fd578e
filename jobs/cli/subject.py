"""The options that choose what a risk or capital command measures: a block, or files of cash flows on a curve."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from jobs.analysis.subject import Side, Subject
from jobs.cli.figures import parse_rate, rate_option
from jobs.cli.options import OneBlockOption, date_option
from monitor.errors import InputError
from monitor.inputs.cashflows import read_cashflows
from monitor.inputs.options import ReadOptions, laid_over
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.curves.tenors import tenor_label, tenor_years
from valuation.types import Array

if TYPE_CHECKING:
    from jobs.workspace import Workspace

Date = Annotated[
    dt.date | None, date_option("--date", "The close, and the files' valuation date. By default the latest.")
]
Liabilities = Annotated[
    Path | None, typer.Option("--cashflows", metavar="FILE", help="Liability cash flows, in place of a block.")
]
Assets = Annotated[
    Path | None, typer.Option("--asset-cashflows", metavar="FILE", help="The cash flows of the assets that back them.")
]
FlatRate = Annotated[float | None, rate_option("--rate", "A flat annual rate, in place of the workspace's curve.")]
ZeroRates = Annotated[
    str | None, typer.Option("--zero-rates", metavar="1y=3%,10y=4%", help="Annual zero rates, in place of that curve.")
]


@dataclass(frozen=True)
class Choice:
    """What was typed. Its fields are an option group."""

    context: typer.Context
    reading: ReadOptions
    block: OneBlockOption = None
    date: Date = None
    cashflows: Liabilities = None
    asset_cashflows: Assets = None
    rate: FlatRate = None
    zero_rates: ZeroRates = None

    @property
    def is_blank(self) -> bool:
        return self == Choice(self.context, self.reading)

    @contextmanager
    def opened(self) -> Iterator[tuple[Subject, "Workspace | None"]]:
        """The subject, and the workspace unless files on a typed curve make it needless."""
        curve = typed_curve(self.rate, self.zero_rates)
        if self.cashflows is None and (curve or self.asset_cashflows):
            raise InputError("--rate, --zero-rates and --asset-cashflows go with --cashflows; a block has its own.")
        if self.cashflows and self.block:
            raise InputError("Give --block or --cashflows, not both.")
        if curve:
            yield self._files(self.date, *curve, MonthlyMoves.built_in(curve[0].years), self.reading), None
            return
        from jobs.analysis.standing import standing_on

        with workspace_at(self.context.obj, "give --cashflows with --rate or --zero-rates") as workspace:
            if self.cashflows is None:
                yield Subject.of_block(standing_on(workspace, workspace.block(self.block), self.date)), workspace
                return
            date, curves = curve_date(workspace, self.date), workspace.curves
            reading = laid_over(workspace.settings.reading, self.reading)
            yield self._files(date, workspace.spec, curves.key_rates(date), curves.moves(date), reading), workspace

    def _files(
        self, date: dt.date | None, spec: CurveSpec, rates: Array, moves: MonthlyMoves, reading: ReadOptions
    ) -> Subject:
        assert self.cashflows is not None
        streams = [read_cashflows(path, date, reading) for path in (self.cashflows, self.asset_cashflows) if path]
        liabilities, *assets = (Side.of_cash_flows(flows, spec, rates) for flows in streams)
        notes = []
        if self.rate is None and max(flows.times[-1] for flows in streams) > spec.years[-1]:
            notes.append(f"Cash flows past {spec.key_tenors[-1]} are discounted at the curve's last zero rate.")
        return Subject(
            self.cashflows.name, date, spec, rates, moves, liabilities, next(iter(assets), None), notes=notes
        )


@contextmanager
def workspace_at(root: Path, alternative: str) -> Iterator["Workspace"]:
    """For a command that can also do without one, as `alternative` says."""
    from jobs.workspace import open_workspace

    if not (root / "almwatch.toml").exists():
        raise InputError(f"There is no almwatch.toml in {root.resolve()}. Name a workspace with -C, or {alternative}.")
    with open_workspace(root) as workspace:
        yield workspace


def curve_date(workspace: "Workspace", date: dt.date | None) -> dt.date:
    if found := date or workspace.curves.latest():
        return found
    raise InputError("The workspace has no curve; add one with `almwatch curves import`.")


def typed_curve(rate: float | None, zero_rates: str | None) -> tuple[CurveSpec, Array] | None:
    """Annual zero rates, linear between their tenors."""
    if rate is not None and zero_rates is not None:
        raise InputError("Give --rate or --zero-rates, not both.")
    if rate is not None:
        spec = CurveSpec(quotes="zero", interpolation="linear")
        return spec, np.full(len(spec.key_tenors), rate)
    if zero_rates is None:
        return None
    points = parse_points(zero_rates, "--zero-rates")
    if not all(0 < years <= 200 and abs(12 * years - round(12 * years)) < 1e-9 for years in points):
        raise InputError("--zero-rates: each tenor must be a whole number of months, up to 200 years.")
    try:
        rates = np.array([parse_rate(text) for text in points.values()])
    except typer.BadParameter as error:
        raise InputError(f"--zero-rates: {error.message}") from None
    return CurveSpec(key_tenors=tuple(map(tenor_label, points)), quotes="zero", interpolation="linear"), rates


def parse_points(text: str, option: str) -> dict[float, str]:
    """From `0=a,6m=b,10y=c`, what follows each tenor, by years and in their order."""
    points: dict[float, str] = {}
    for pair in text.split(","):
        tenor, equals, figure = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f'{option}: "{pair}" is not a tenor, an equals sign and a figure.')
        years = 0.0 if tenor in ("0", "0y") else tenor_years(tenor)
        if years in points:
            raise InputError(f"{option}: {tenor} is given twice.")
        points[years] = figure
    return dict(sorted(points.items()))
