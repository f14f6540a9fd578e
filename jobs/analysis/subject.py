"""What the risk and capital tools measure: a block as it stands at a close, or files of cash flows on a curve."""

import datetime as dt
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

from monitor.opening import Opening
from valuation.assets.portfolio import Portfolio
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.errors import ValuationError
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

if TYPE_CHECKING:
    from jobs.analysis.standing import Standing


@dataclass(frozen=True)
class Side:
    """Assets, liabilities or their difference, with the cash flows if those are fixed and known."""

    value: float
    dv01: Array
    second_derivative: float
    flows: CashFlows | None = None

    @classmethod
    def of_cash_flows(cls, flows: CashFlows, spec: CurveSpec, rates: Array) -> Self:
        held = Portfolio(flows.times, flows.amounts)
        return cls(float(held.value(spec, rates)), held.dv01(spec, rates), held.second_derivative(spec, rates), flows)

    def __sub__(self, other: "Side") -> "Side":
        return Side(
            self.value - other.value,
            self.dv01 - other.dv01,
            self.second_derivative - other.second_derivative,
            self.flows - other.flows if self.flows and other.flows else None,
        )


@dataclass(frozen=True)
class Subject:
    name: str
    date: dt.date | None
    spec: CurveSpec
    rates: Array
    moves: MonthlyMoves
    liabilities: Side
    assets: Side | None
    opening: Opening | None = None
    """A block's, and None for files."""
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_block(cls, standing: "Standing") -> Self:
        opening, exposure, rates = standing.opening, standing.exposure, standing.market.rates
        liabilities = Side(exposure.pvfb, exposure.liability_dv01, exposure.liability_second, fixed_flows(opening))
        assets = Side(standing.asset_value(rates), exposure.asset_dv01, exposure.asset_second)
        return cls(
            opening.block,
            standing.date,
            opening.spec,
            rates,
            opening.moves,
            liabilities,
            assets,
            opening,
            standing.cautions,
        )

    @property
    def size(self) -> float:
        """What basis points are of."""
        size = self.opening.size if self.opening else abs(self.liabilities.value)
        if not size:
            raise ValuationError("The liabilities are worth exactly 0, so nothing can be given as a share of them.")
        return size

    @property
    def surplus(self) -> Side:
        if self.assets is None:
            raise ValuationError("This compares assets with liabilities; give the assets with --asset-cashflows.")
        return self.assets - self.liabilities

    @property
    def heading(self) -> dict[str, Any]:
        """How every document about the subject begins."""
        return {"name": self.name, "block": self.opening and self.opening.block, "date": self.date and str(self.date)}


def fixed_flows(opening: Opening) -> CashFlows | None:
    """The block's cash flows from its opening on, or None if they depend on rates."""
    return CashFlows.from_json(opening.document["cashflows"]) if "cashflows" in opening.document else None


def heading_of(opening: Opening) -> dict[str, Any]:
    """As `Subject.heading`, for a figure that rests on the opening alone."""
    return {"name": opening.block, "block": opening.block, "date": str(opening.date)}


def opening_cautions(opening: Opening) -> list[str]:
    return provisional_cautions(opening.provisional_reasons)


def provisional_cautions(reasons: list[str]) -> list[str]:
    return [f"The figures are provisional: {reason}." for reason in reasons]
