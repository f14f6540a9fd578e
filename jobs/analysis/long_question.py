"""What `hedge static-control` and `hedge extensions` are asked about: cash flows, a curve and scenarios."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from jobs.daily.openings import load_model, recipe_for
from jobs.models.long_model import LongModel
from jobs.models.long_settings import LongLiabilitySettings, StaticControlSettings
from jobs.workspace import Workspace
from monitor.errors import InputError, Problem
from monitor.inputs.cashflows import read_cashflow_rows
from monitor.inputs.options import ReadOptions
from monitor.inputs.returns import NamedScenarios, read_returns, scenario_positions
from valuation.curves.spec import CurveSpec
from valuation.curves.tail import CurveExtension
from valuation.hedging.static_control.model import Flows, StaticControl
from valuation.liabilities.cashflows import CashFlows
from valuation.scenarios.returns import ReturnScenarios, ScenarioFlows
from valuation.types import Array

_LOGNORMAL_FLAGS = ("scenarios", "volatility", "growth", "risk_premium", "seed")


@dataclass(frozen=True)
class Request:
    """The command's arguments. `flags` are those static-control settings, and the `seed`, that were typed."""

    date: dt.date
    cashflows: Path | None
    block: str | None
    returns: Path | None
    reading: ReadOptions
    flags: dict[str, Any]


@dataclass(frozen=True)
class Question:
    subject: str
    spec: CurveSpec
    rates: Array
    settings: StaticControlSettings
    model: StaticControl
    liability: Flows
    contracts: dict[str, Flows] = field(default_factory=dict)
    """The parts to which the value is allocated: a file's contracts, or a block's streams."""
    extension: CurveExtension | None = None
    """The block's own, if it is valued by one."""


def pose(workspace: Workspace, request: Request, years: float = 0.0) -> Question:
    """Lognormal scenarios cover the curve, the cash flows, and at least `years`."""
    if request.cashflows and request.block:
        raise InputError("Give either --cashflows or --block, not both.")
    rates = workspace.curves.key_rates(request.date)
    block = None if request.cashflows else _block_model(workspace, request)
    own = block.valuation if block else None
    settings = _settings(own if isinstance(own, StaticControlSettings) else StaticControlSettings(), request.flags)
    returns = request.returns or (block.inputs.files["returns"] if block and settings.returns else None)
    if returns and (clash := [name for name in _LOGNORMAL_FLAGS if name in request.flags]):
        raise InputError(f"{_flag(clash[0])} shapes the lognormal scenarios, which a file of returns replaces.")
    given = read_returns(returns, request.reading) if returns else None

    liability: Flows
    contracts: dict[str, Flows]
    if block:
        subject, liability = workspace.block(request.block).name, block.cashflows
        contracts = dict(block.projection.streams)
    else:
        assert request.cashflows
        subject, (liability, contracts) = request.cashflows.name, _read_liability(request.cashflows, request, given)

    if given:
        scenarios = given.scenarios
    else:
        times, expected = settings.expected_index(workspace.spec.build(rates), max(years, liability.times[-1]))
        seed = request.flags.get("seed", workspace.settings.seed)
        scenarios = ReturnScenarios.lognormal(times, expected, settings.volatility, settings.scenarios, seed)
    model = StaticControl(scenarios, settings.cte, settings.strategy)
    extension = own if isinstance(own, CurveExtension) else None
    return Question(subject, workspace.spec, rates, settings, model, liability, contracts, extension)


def _block_model(workspace: Workspace, request: Request) -> LongModel:
    block = workspace.block(request.block)
    if not isinstance(block.liabilities, LongLiabilitySettings):
        raise InputError(
            f'Block "{block.name}" has no fixed cash flows. Give a file of them with --cashflows, or name a '
            "long-term-care, pension or cash-flow block with --block."
        )
    model = load_model(workspace, recipe_for(workspace, block, request.date))
    assert isinstance(model, LongModel)
    return model


def _settings(base: StaticControlSettings, flags: dict[str, Any]) -> StaticControlSettings:
    if "growth" in flags and "risk_premium" in flags:
        raise InputError("Give either --growth or --risk-premium, not both.")
    changes = {name: value for name, value in flags.items() if name != "seed"}
    if "risk_premium" in flags:
        changes["growth"] = None
    try:
        return StaticControlSettings(**base.model_dump() | changes)
    except ValidationError as error:
        first = error.errors()[0]
        name = str(first["loc"][0]) if first["loc"] else "capital_cte"
        cause = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
        hint = " It is a decimal: 5% is 0.05." if name != "scenarios" and changes.get(name, 0) >= 1 else ""
        raise InputError(f"{_flag(name)}: {cause}.{hint}") from None


def _flag(setting: str) -> str:
    return "--" + setting.replace("_", "-")


def _read_liability(path: Path, request: Request, returns: NamedScenarios | None) -> tuple[Flows, dict[str, Flows]]:
    rows = read_cashflow_rows(path, request.date, request.reading)
    if rows.scenarios is not None and returns is None:
        cause = "cash flows that vary by scenario need those scenarios; give them with --returns."
        raise InputError(Problem(cause, path, column="scenario"))

    positions = scenario_positions(path, rows, returns.names) if returns and rows.scenarios is not None else None

    def flows(chosen: slice | list[int]) -> Flows:
        times, amounts = rows.times[chosen], rows.amounts[chosen]
        if returns and positions is not None:
            return ScenarioFlows.of_payments(times, amounts, positions[chosen], len(returns.names))
        return CashFlows(times, amounts)

    by_contract = defaultdict(list)
    for row, name in enumerate(() if rows.contracts is None else rows.contracts):
        by_contract[name].append(row)
    return flows(slice(None)), {name: flows(chosen) for name, chosen in by_contract.items()}
