"""Running the user's Python function as a simulated model."""

import hashlib
import inspect
import sys
import traceback
import types
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from jobs.models.contract import Calibration, FullValue, ModelInputs, Resources
from jobs.models.function import FunctionSettings
from jobs.models.proxied import calibrate_proxy
from jobs.models.proxy_runs import full_value
from jobs.models.simulation import Batches, Sample
from monitor.errors import InputError, Problem, suggestion
from monitor.liability import Market
from valuation.curves.curve import Curve
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec
from valuation.types import BP, Array

ARGUMENTS = ("rates", "curve", "drivers", "seed", "paths", "date", "data", "parameters")
_BATCHES = 16


@dataclass(frozen=True)
class UserFunction:
    """A function held as its file's source, so that it can travel to a Dask worker."""

    source: bytes
    file: str
    name: str

    @property
    def arguments(self) -> tuple[str, ...]:
        return _load(self)[1]

    def __call__(self, offered: Mapping[str, Any], key_rates: int) -> Array:
        """PVFB, followed by its DV01s if the function gives them."""
        function, arguments = _load(self)
        try:
            with redirect_stdout(sys.stderr):  # what it prints must not spoil --json
                result = function(**{name: offered[name] for name in arguments})
        except (Exception, SystemExit) as error:
            raise self.failure(error) from None
        pair = isinstance(result, tuple) and len(result) == 2
        try:
            figures = np.array([result[0], *result[1]] if pair else [result], dtype=float)
        except (TypeError, ValueError):
            figures = np.empty(0)
        if figures.shape != (1 + pair * key_rates,) or not np.isfinite(figures).all():
            cause = f"{self.name} must return a finite number, or a pair of one and {key_rates} DV01s"
            raise InputError(
                Problem(f"{cause}; at the key rates {offered['rates']} it gave {result!r:.80}.", self.file)
            )
        return figures

    def failure(self, error: BaseException) -> InputError:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.file]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        return InputError(Problem(f"{type(error).__name__}: {error}", self.file, line))


@lru_cache(maxsize=8)
def _load(user: UserFunction) -> tuple[Callable[..., Any], tuple[str, ...]]:
    """The function, and the arguments that it asks for."""
    module = types.ModuleType(f"almwatch_model_{hashlib.sha256(user.source).hexdigest()[:16]}")
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        with redirect_stdout(sys.stderr):
            exec(compile(user.source, user.file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise user.failure(error) from None
    function = vars(module).get(user.name)
    if not callable(function):
        raise InputError(Problem(f'it has no function "{user.name}".{suggestion(user.name, vars(module))}', user.file))
    parameters = inspect.signature(function).parameters
    for name, parameter in parameters.items():
        if name not in ARGUMENTS and parameter.default is parameter.empty:
            cause = f'{user.name} asks for "{name}", but its arguments can only be {", ".join(ARGUMENTS)}.'
            raise InputError(Problem(cause, user.file))
    arguments = tuple(name for name in parameters if name in ARGUMENTS)
    if not {"rates", "curve"} & set(arguments):
        raise InputError(Problem(f'{user.name} must take "rates" or "curve".', user.file))
    return function, arguments


@dataclass(frozen=True)
class FunctionSimulation:
    """Calls the function once for each curve and seed. One that takes no seed is taken to have no noise."""

    function: UserFunction
    spec: CurveSpec
    constants: Mapping[str, Any]
    paths: int
    fitting_paths: int
    account_value: float | None

    @property
    def fingerprint(self) -> str:
        parts = self.function.source, self.function.name, self.spec, self.constants, self.paths, self.fitting_paths
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def sample(self, rates: Array, drivers: Mapping[str, Array], seed: int) -> Sample:
        figures = self._call(rates, drivers, _seeds(seed, len(rates)), self.fitting_paths)
        return Sample(*_values_and_slopes(figures))

    def accurate(self, rates: Array, drivers: Mapping[str, Array], seed: int, effort: float) -> Batches:
        seeds = _seeds(seed, _BATCHES if "seed" in self.function.arguments else 1)
        paths = 2 * max(round(self.paths * effort / len(seeds) / 2), 1)
        figures = np.array([self._call(rates, drivers, [each] * len(rates), paths) for each in seeds])
        return Batches(*_values_and_slopes(figures))

    def _call(self, rates: Array, drivers: Mapping[str, Array], seeds: list[int], paths: int) -> Array:
        curves, figures = self.spec.build(rates), []
        for row, seed in enumerate(seeds):
            offered = {
                "rates": rates[row].copy(),
                "curve": Curve(curves.times, curves.log_discounts[row]),
                "drivers": {name: float(levels[row]) for name, levels in drivers.items()},
                "seed": seed,
                "paths": paths,
            }
            figures.append(self.function({**self.constants, **offered}, rates.shape[1]))
        if len(set(map(len, figures))) > 1:
            raise InputError(Problem(f"{self.function.name} must return DV01s always or never.", self.function.file))
        return np.array(figures)


def _seeds(seed: int, count: int) -> list[int]:
    return [int(state) for state in np.random.SeedSequence(seed).generate_state(count)]


def _values_and_slopes(figures: Array) -> tuple[Array, Array | None]:
    return figures[..., 0], figures[..., 1:] / BP if figures.shape[-1] > 1 else None


class FunctionModel:
    def __init__(self, settings: FunctionSettings, inputs: ModelInputs) -> None:
        self._settings, self._inputs = settings, inputs
        path = inputs.files["model"]
        function = UserFunction(path.read_bytes(), str(path), settings.function)
        if settings.proxy.drivers and "drivers" not in function.arguments:
            raise InputError(
                Problem(f'the block has drivers besides rates, so {function.name} must take "drivers".', path)
            )
        data = {name: inputs.files[f"data {name}"].read_bytes() for name in settings.data}
        constants = {"date": inputs.date, "data": data, "parameters": dict(settings.parameters)}
        self.simulation = FunctionSimulation(
            function, inputs.curve, constants, settings.paths, settings.fitting_paths, settings.account_value
        )
        _load(function)

    @property
    def totals(self) -> dict[str, float]:
        return {"account_value": self._settings.account_value} if self._settings.account_value else {}

    def value(
        self, market: Market, *, paths: int | None = None, seed: int | None = None, key_rates: bool = False
    ) -> FullValue:
        effort = (paths or self._settings.paths) / self._settings.paths
        return full_value(self.simulation, market, self._inputs.seed if seed is None else seed, effort, key_rates)

    def calibrate(self, moves: MonthlyMoves, resources: Resources) -> Calibration:
        return calibrate_proxy(self.simulation, self._settings.proxy, self._inputs, moves, resources)
