"""The answer of `hedge static-control`, as a document and as tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from jobs.analysis.long_question import Question
from monitor.reports.table import NUMBER, PERCENT, WHOLE, Cell, Column, Figure, Style, Table
from valuation.errors import NoSolutionError
from valuation.hedging.static_control.instruments import Option
from valuation.hedging.static_control.model import Solution, StaticControl
from valuation.hedging.static_control.settings import Strategy
from valuation.liabilities.cashflows import CashFlows
from valuation.types import BP

Document = dict[str, Any]

_SHOCK = 50 * BP
_BAND_YEARS = 5
_DIGITS = 7
_SUMMARY = {
    "value": ("Value", WHOLE),
    "std_error": ("Standard error", WHOLE),
    "hedge_value": ("Held in bonds", WHOLE),
    "instruments_value": ("Held in options", WHOLE),
    "total_return_value": ("Held in the total-return asset", WHOLE),
    "hurdle": ("Its hurdle rate", PERCENT),
    "duration": ("Duration of the liability, years", NUMBER),
    "hedge_duration": ("Duration of the bonds, years", NUMBER),
    "dollar_duration": ("Dollar duration of the bonds", WHOLE),
    "dollar_duration_50bp": ("The same, by solving again at ±50 bp", WHOLE),
    "irr": ("IRR", PERCENT),
    "var": ("VaR at the CTE's level", WHOLE),
    "var_level": ("VaR level: scenarios on which the value suffices", PERCENT),
    "capital": ("Capital for parameter risk", WHOLE),
    "capital_cte": ("Its CTE level", PERCENT),
}


def answer(question: Question, options: Sequence[Option]) -> Document:
    spec, rates, liability = question.spec, question.rates, question.liability
    model = replace(question.model, instruments=[option.on(question.model.scenarios) for option in options])
    solution = model.solve(liability, spec.build(rates))
    dv01 = solution.hedge.dv01(spec, rates)
    dollar_duration = -float(dv01.sum()) / BP
    expected = liability if isinstance(liability, CashFlows) else CashFlows(liability.times, liability.amounts.mean(1))
    times = np.union1d(model.scenarios.times[1:], liability.times)
    return {
        "strategy": model.strategy,
        "cte": model.level,
        "scenarios": model.scenarios.count,
        "value": solution.value,
        "std_error": solution.std_error,
        "hedge_value": solution.hedge_value,
        "instruments_value": solution.instruments_value,
        "total_return_value": solution.total_return_value,
        "hurdle": solution.hurdle,
        "duration": dollar_duration / solution.value if solution.value else None,
        "hedge_duration": dollar_duration / solution.hedge_value if solution.hedge_value else None,
        "dollar_duration": dollar_duration,
        "dollar_duration_50bp": _shocked_dollar_duration(model, question),
        "dv01": dict(zip(spec.key_tenors, dv01.tolist(), strict=True)),
        "irr": expected.irr(solution.value),
        "var": solution.var,
        "var_level": solution.var_level,
        "capital": model.capital(liability, solution, question.settings.capital_level),
        "capital_cte": question.settings.capital_level,
        "strategies": [_by_strategy(strategy, solution, question) for strategy in get_args(Strategy)],
        "instruments": [
            {"id": option.name, "units": units, "value": units * option.price}
            for option, units in zip(options, solution.units.tolist(), strict=True)
        ],
        "allocation": [
            {"contract": name, "value": solution.allocate(part)} for name, part in question.contracts.items()
        ],
        "hedge": solution.hedge.to_json(),
        "marginal_cost_curve": [
            {"time": time, "discount_factor": factor}
            for time, factor in zip(times.tolist(), solution.marginal_discount(times).tolist(), strict=True)
        ],
    }


def _shocked_dollar_duration(model: StaticControl, question: Question) -> float | None:
    curves = (question.spec.build(question.rates + shock) for shock in (-_SHOCK, _SHOCK))
    try:
        down, up = (model.solve(question.liability, curve).value for curve in curves)
    except NoSolutionError:
        return None
    return (down - up) / (2 * _SHOCK)


def _by_strategy(strategy: Strategy, chosen: Solution, question: Question) -> Document:
    try:
        other = replace(question.model, strategy=strategy)
        solution = chosen if strategy == chosen.model.strategy else other.solve(question.liability, chosen.curve)
    except NoSolutionError:
        return {"strategy": strategy, "value": None, "std_error": None}
    return {"strategy": strategy, "value": solution.value, "std_error": solution.std_error}


def amount_style(value: float) -> Style:
    """Whole numbers, or for a small value enough decimals to show its standard error and its DV01s."""
    return Style(int(np.clip(_DIGITS - 1 - np.floor(np.log10(abs(value) or 1)), 0, _DIGITS)))


def tables(title: str, document: Document) -> list[Table]:
    amount = amount_style(document["value"])
    summary: list[list[Cell | Figure]] = [
        [label, None if document[name] is None else Figure(document[name], amount if style is WHOLE else style)]
        for name, (label, style) in _SUMMARY.items()
        if name != "instruments_value" or document["instruments"]
    ]
    level, count = 100 * document["cte"], document["scenarios"]
    note = f"The {document['strategy']} strategy at CTE {level:g}%, on {count:,} scenarios."
    value = Column("Value", amount)
    listed = {
        "strategies": ("The three strategies", [Column("Strategy"), value, Column("Standard error", amount)]),
        "instruments": ("Options held", [Column("Option"), Column("Units", amount), value]),
        "allocation": ("Allocation of the value, at marginal cost", [Column("Part"), value]),
    }
    return [
        Table(title, [Column("Figure"), Column("Amount", amount)], summary, note),
        *(
            Table(heading, columns, [list(row.values()) for row in document[name]])
            for name, (heading, columns) in listed.items()
            if document[name]
        ),
        Table(
            "Change in value for a 1 bp rise in each key rate",
            [Column(tenor, amount) for tenor in document["dv01"]],
            [list(document["dv01"].values())],
        ),
        _bands(document, amount),
    ]


def _bands(document: Document, amount: Style) -> Table:
    curve = document["marginal_cost_curve"]
    times, logs = [0.0, *(point["time"] for point in curve)], np.log([1.0, *(p["discount_factor"] for p in curve)])
    ends = np.append(np.arange(_BAND_YEARS, times[-1], _BAND_YEARS), times[-1])
    starts = np.append(0.0, ends[:-1])
    band = np.searchsorted(ends, [bond["time"] for bond in document["hedge"]])
    faces = np.bincount(band, [bond["face"] for bond in document["hedge"]], len(ends))
    at_end = np.interp(ends, times, logs)
    forwards = np.expm1(-np.diff(at_end, prepend=0.0) / (ends - starts))
    rows: list[list[Cell]] = [
        [f"{starts[row]:g} to {ends[row]:.4g}", faces[row] if row in band else None, np.exp(at_end[row]), forwards[row]]
        for row in range(len(ends))
    ]
    columns = [
        Column("Years"),
        Column("Face of bonds", amount),
        Column("Discount factor at end", Style(5)),
        Column("Forward rate", PERCENT),
    ]
    return Table("The hedge and the marginal cost curve", columns, rows, "--json lists each bond and discount factor.")
