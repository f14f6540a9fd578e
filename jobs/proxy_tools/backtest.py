"""Calibrating at each month end of a history, and comparing the proxy with the full model on the month's curves."""

import datetime as dt
import hashlib
import json
import math
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from jobs.daily.openings import load_model, market_on, no_progress, recipe_for
from jobs.input_files import MONTH
from jobs.models.contract import Calibration, FullValue, Progress, Resources
from jobs.models.proxy_design import market_point
from jobs.models.proxy_runs import AccurateRuns
from jobs.models.proxy_settings import ProxySettings
from jobs.models.proxy_validation import dv01_percent
from jobs.models.simulation import Simulation, standard_error
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace
from monitor.calendar import month_of, previous_month_end
from monitor.errors import InputError
from monitor.files import safe_name, write_atomically
from monitor.liability import Market
from monitor.opening import Recipe
from monitor.store.openings import latest_opening
from monitor.version import VERSION as PROGRAM_VERSION
from proxies.documents import check_format
from proxies.proxy import Proxy
from valuation.curves.moves import MonthlyMoves
from valuation.types import BP, Array

FORMAT, VERSION = "almwatch-backtest-month", 1
FOLDER = "backtests"
_LEVEL_EFFORT = 4
"""The reference's level is less certain than its changes, so the opening is valued on this many times the paths."""


@runtime_checkable
class Simulated(Protocol):
    """A `Model` that almwatch can run, and fits a proxy to."""

    @property
    def simulation(self) -> Simulation: ...

    def value(self, market: Market, *, seed: int) -> FullValue: ...

    def calibrate(self, moves: MonthlyMoves, resources: Resources) -> Calibration: ...


@dataclass(frozen=True)
class Backtest:
    """`days` is the most to compare in a month, and `effort` the reference's paths as a share of the anchor's."""

    workspace: Workspace
    block: BlockSettings
    days: int | None = None
    effort: float = 0.25

    @property
    def settings(self) -> ProxySettings:
        settings = getattr(self.block.liabilities, "proxy", None)
        if not isinstance(settings, ProxySettings):
            raise InputError(f'Block "{self.block.name}" is valued without a proxy, so there is nothing to backtest.')
        return settings

    def months(self, first: str | None = None, last: str | None = None) -> dict[str, list[dt.date]]:
        """The opening date and then the business days of each month that has curves, and follows one that has."""
        dates = filter(self.workspace.calendar.is_business_day, self.workspace.curves.ids)
        by_month = {month: list(days) for month, days in groupby(dates, month_of)}
        found = {
            month: [before[-1], *days]
            for month, days in by_month.items()
            if (first or month) <= month <= (last or month)
            and (before := by_month.get(month_of(previous_month_end(days[0]))))
        }
        if not found:
            raise InputError("No month in that range has stored curves, and a curve in the month before to open on.")
        return found

    def month(self, dates: list[dt.date], progress: Progress = no_progress) -> dict[str, Any]:
        """One month's errors. They are kept in the workspace, and worked out again only if an input has changed."""
        workspace, name = self.workspace, month_of(dates[-1])
        recipe, moves = self._recipe(dates[0]), workspace.curves.moves(dates[0])
        drivers = list(self.settings.drivers)
        points = np.array([market_point(market_on(workspace, self.block, date), drivers) for date in dates])
        basis = [PROGRAM_VERSION, recipe.date, recipe.settings, recipe.inputs, moves.to_json(), dates, points.tolist()]
        key = hashlib.sha256(json.dumps([basis, self.days, self.effort], default=str).encode()).hexdigest()
        if stored := self._stored(name, key):
            return stored

        model = load_model(workspace, recipe)
        if not isinstance(model, Simulated):
            raise InputError(f'almwatch cannot run the model of block "{self.block.name}", so it cannot backtest it.')
        calibration = model.calibrate(moves, Resources(progress, cluster=workspace.settings.cluster))
        result = {
            "format": FORMAT,
            "version": VERSION,
            "key": key,
            "month": name,
            "opening": dates[0].isoformat(),
            "policies_as_at": recipe.date.isoformat(),
            "terms": calibration.terms,
            "passed": calibration.passed,
            "failure": calibration.failure,
            "validation": calibration.validation,
            "days": self._days(model, calibration, dates, points),
        }
        write_atomically(self._path(name), json.dumps(result, allow_nan=False))
        return result

    def _recipe(self, opening: dt.date) -> Recipe:
        """The block as at the opening if it has files dated for that month, and otherwise as at its latest opening."""
        workspace, block = self.workspace, self.block
        dated = [path for path in block.liabilities.files().values() if MONTH in path]
        as_at = opening
        if not dated or not all((workspace.root / path.replace(MONTH, month_of(opening))).is_file() for path in dated):
            with workspace.database.read() as connection:
                latest = latest_opening(connection, block.name)
            as_at = latest.date if latest else block.start
        recipe = recipe_for(workspace, block, as_at, opening)
        return replace(recipe, curve_id=workspace.curves.id_on(opening), market=market_on(workspace, block, opening))

    def _path(self, month: str) -> Path:
        return self.workspace.root / FOLDER / safe_name(self.block.name) / f"{month}.json"

    def _stored(self, month: str, key: str) -> dict[str, Any] | None:
        try:
            stored: dict[str, Any] = json.loads(self._path(month).read_bytes())
        except (FileNotFoundError, ValueError):
            return None
        check_format(stored, FORMAT, VERSION)
        return stored if stored.get("key") == key else None

    def _days(
        self, model: Simulated, calibration: Calibration, dates: list[dt.date], points: Array
    ) -> list[dict[str, Any]]:
        """A day that the daily run would value by the full model has no proxy error, and is only marked."""
        proxy, key_rates = Proxy.from_json(calibration.document["proxy"]), calibration.document["key_rates"]
        moves = np.abs(points - points[0])[:, :key_rates].max(axis=1) / BP
        by_proxy = proxy.domain.contains(points) & calibration.passed
        rows = furthest_days(np.flatnonzero(by_proxy[1:]) + 1, moves, self.days)
        errors = self._errors(model, proxy, points[[0, *rows]], calibration.document["seed"]) if rows else []
        compared = dict(zip(rows, errors, strict=True))
        return [
            {
                "date": dates[row].isoformat(),
                "move_bp": round(float(moves[row]), 6),
                "method": "proxy" if by_proxy[row] else "full model",
            }
            | compared.get(row, {"errors": None, "noise": None})
            for row in range(1, len(dates))
        ]

    def _errors(self, model: Simulated, proxy: Proxy, points: Array, seed: int) -> list[dict[str, Any]]:
        """At each point after the first, which is the opening, against paths that the calibration never saw."""
        simulation, drivers = model.simulation, list(self.settings.drivers)
        values, slopes = AccurateRuns(points, drivers, seed + 1, self.effort).run(simulation)
        opening = Market(points[0, : slopes.shape[-1]], dict(zip(drivers, points[0, slopes.shape[-1] :], strict=True)))
        level, level_noise = self._level(model, opening, seed + 2)
        scale = simulation.account_value or abs(level)
        per_bp, percent = scale * BP, dv01_percent(slopes.mean(axis=0) * BP, scale) / BP

        own = proxy.value(points)
        change_errors = (own - own[0] - values + values[:, :1]) / per_bp
        slope_errors = (proxy.gradient(points)[:, : slopes.shape[-1]] - slopes) / percent[:, None]
        worst_tenor = np.abs(slope_errors.mean(axis=0)).argmax(axis=1)
        batches = {
            "change_bp": change_errors,
            "parallel_dv01_percent": slope_errors.sum(axis=2),
            "key_rate_dv01_percent": slope_errors[:, np.arange(len(points)), worst_tenor],
        }
        errors = {name: each.mean(axis=0) for name, each in batches.items()}
        noise = {name: standard_error(each) for name, each in batches.items()}
        errors["value_bp"] = errors["change_bp"] + (own[0] - level) / per_bp
        noise["value_bp"] = np.hypot(noise["change_bp"], level_noise / per_bp)
        return [
            {
                "errors": {name: float(each[row]) for name, each in errors.items()},
                "noise": {name: float(each[row]) for name, each in noise.items()},
            }
            for row in range(1, len(points))
        ]

    def _level(self, model: Simulated, opening: Market, seed: int) -> tuple[float, float]:
        """The mean of whole valuations without DV01s, and its standard error."""
        runs = [model.value(opening, seed=seed + run) for run in range(math.ceil(self.effort * _LEVEL_EFFORT))]
        return fmean(run.pvfb for run in runs), math.hypot(*(run.std_error for run in runs)) / len(runs)


def furthest_days(rows: NDArray[np.intp], moves: Array, count: int | None) -> list[int]:
    """Of each of `count` stretches of these rows, the one with the largest move."""
    stretches = np.array_split(rows, min(count or len(rows), len(rows))) if len(rows) else []
    return [int(stretch[moves[stretch].argmax()]) for stretch in stretches]
