"""The documents of `capital surplus`, `leverage`, `adequacy` and `factors`."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from jobs.analysis.subject import Subject
from monitor.errors import InputError
from monitor.opening import Opening
from valuation.capital.adequacy import Returns, assets_needed, shortfall_probability
from valuation.capital.factors import CapitalYear, FactorCapital, lifetime_return
from valuation.capital.history import moves_of_monthly_averages
from valuation.capital.leverage import BalanceSheet
from valuation.capital.surplus import correlation, surplus_moments, volatility_parts
from valuation.capital.tail import QUANTILES, measure_tail
from valuation.curves.moves import MonthlyMoves
from valuation.liabilities.cashflows import CashFlows
from valuation.types import Array

if TYPE_CHECKING:
    from jobs.workspace import Workspace


def surplus(subject: Subject, moves: MonthlyMoves) -> dict[str, Any]:
    """A month's change in each side. The leverage figures are there if the assets exceed the liabilities."""
    gap, owed, held = subject.surplus, subject.liabilities, subject.assets
    assert held is not None
    sides = {
        name: {"value": side.value, **surplus_moments(side.dv01, moves)._asdict()}
        for name, side in (("assets", held), ("liabilities", owed), ("surplus", gap))
    }
    rho, notes, geared = correlation(held.dv01, owed.dv01, moves), [], None
    if 0 < owed.value < held.value * (1 - 1e-9):
        held_risk, owed_risk = (sides[name]["std_dev"] / sides[name]["value"] for name in ("assets", "liabilities"))
        geared = leverage(BalanceSheet(held.value, owed.value, held_risk, owed_risk, rho or 0.0))
    else:
        notes.append("There are no leverage figures, which need positive liabilities and assets that exceed them.")
    if not moves.observations:
        notes.append("There is too little curve history, so the moves have the built-in covariance and no mean.")

    def by_tenor(values: Array) -> dict[str, float]:
        return dict(zip(subject.spec.key_tenors, values.tolist(), strict=True))

    return subject.heading | {
        **sides,
        "correlation": rho,
        "size": subject.size,
        "gap_dv01": by_tenor(gap.dv01),
        "mean_move": by_tenor(moves.mean),
        "move_std_dev": by_tenor(np.sqrt(np.diag(moves.covariance))),
        "std_dev_by_key_rate": by_tenor(volatility_parts(gap.dv01, moves)),
        "observations": moves.observations,
        "leverage": geared,
        "notes": [*notes, *subject.notes],
    }


def average_moves(workspace: "Workspace", subject: Subject, start: dt.date) -> MonthlyMoves:
    """From the monthly averages of the stored curves, from `start` to the subject's date."""
    from monitor.store.curves import read_curves

    with workspace.database.read() as connection:
        curves = read_curves(connection, start, subject.date or dt.date.max)
    rates = subject.spec.key_rate_history([curve.quotes for curve in curves])
    return moves_of_monthly_averages([curve.date for curve in curves], rates)


def leverage(sheet: BalanceSheet) -> dict[str, float]:
    return asdict(sheet) | {
        "capital": sheet.capital,
        "leverage": sheet.leverage,
        "capital_volatility": sheet.capital_volatility,
        "best_asset_volatility": sheet.steadiest().asset_volatility,
        "least_capital_volatility": sheet.steadiest().capital_volatility,
    }


def adequacy(
    flows: CashFlows,
    mixes: Mapping[float | None, Returns],
    assets: float | None,
    *,
    reserve_rate: float | None,
    level: float,
    paths: int,
    seed: int,
) -> dict[str, Any]:
    """`mixes` are by equity share, or by None for returns that were typed."""

    def tested(equity_share: float | None, returns: Returns) -> dict[str, Any]:
        needed = assets_needed(flows, returns, reserve_rate=reserve_rate, paths=paths, seed=seed)
        short = None if assets is None else shortfall_probability(needed, assets)
        quantiles = zip(QUANTILES, np.quantile(needed, QUANTILES).tolist(), strict=True)
        return {
            "equity_share": equity_share,
            "mean_return": returns.mean,
            "volatility": returns.volatility,
            "shortfall_probability": short and short.value,
            "shortfall_std_error": short and short.std_error,
            **asdict(measure_tail(needed, level)),
            "quantiles": [{"probability": probability, "assets": amount} for probability, amount in quantiles],
        }

    results = [tested(*mix) for mix in mixes.items()]
    return {
        "assets": assets,
        "reserve_rate": reserve_rate,
        "level": level,
        "paths": paths,
        "seed": seed,
        "mixes": results,
    }


def care_streams(opening: Opening) -> tuple[CashFlows, CashFlows, CashFlows]:
    """The premiums, claims and expenses of a long-term-care block, each as positive amounts."""
    if opening.settings["liabilities"]["kind"] != "ltc":
        raise InputError(
            f'The factors are for long-term care, and "{opening.block}" is no such block. '
            "Give --premium-cashflows and --claim-cashflows, or one year's --reserves, --premium and --claims."
        )
    premiums, claims, expenses = (
        CashFlows.from_json(opening.document["streams"][name]) for name in ("premiums", "claims", "expenses")
    )
    return premiums * -1.0, claims, expenses


def factor_years(years: Sequence[CapitalYear]) -> dict[str, Any]:
    """The first year in full, as for typed amounts, and then every year."""
    rows = [
        {"year": number, **year.capital.bases, "capital": year.capital.held, "profit": year.profit}
        | {"return_on_capital": year.return_on_capital}
        for number, year in enumerate(years, start=1)
    ]
    return factor_year(years[0].capital, years[0].profit) | {"lifetime_return": lifetime_return(years), "years": rows}


def factor_year(capital: FactorCapital, profit: float | None) -> dict[str, Any]:
    return asdict(capital) | {
        "required": capital.required,
        "capital": capital.held,
        "profit": profit,
        "return_on_capital": None if profit is None else CapitalYear(capital, profit).return_on_capital,
        "lifetime_return": None,
        "years": [],
    }
