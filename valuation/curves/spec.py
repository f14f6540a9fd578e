"""How key rates become a curve."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import field_validator, model_validator

from valuation.curves.curve import Curve
from valuation.curves.interpolation import Interpolation, interpolate
from valuation.curves.tenors import tenor_label, tenor_years
from valuation.errors import ValuationError
from valuation.types import BP, Array, Assumptions

_DIFFERENCE_STEP = 0.01 * BP
_ZERO_NODES_PER_YEAR = 12


class CurveSpec(Assumptions):
    """The key tenors, what their rates mean, and how to read between them."""

    key_tenors: tuple[str, ...] = ("1y", "2y", "3y", "4y", "5y", "7y", "10y", "30y")
    quotes: Literal["par", "zero"] = "par"
    interpolation: Interpolation = "spline"
    coupons_per_year: Literal[1, 2, 4] = 2
    zero_compounding: Literal["annual", "semiannual", "continuous"] = "annual"

    @field_validator("key_tenors")
    @classmethod
    def _rising_tenors(cls, labels: tuple[str, ...]) -> tuple[str, ...]:
        years = [tenor_years(label) for label in labels]
        if not years or any(later <= earlier for earlier, later in pairwise(years)):
            raise ValueError("give at least one tenor, shortest first, and each only once")
        return tuple(tenor_label(tenor) for tenor in years)

    @model_validator(mode="after")
    def _tenors_on_nodes(self) -> Self:
        for label, nodes in zip(self.key_tenors, self.years * self._nodes_per_year, strict=True):
            if abs(nodes - round(nodes)) > 1e-9:
                raise ValueError(f"the key tenor {label} is not a multiple of {tenor_label(1 / self._nodes_per_year)}")
        return self

    @property
    def years(self) -> Array:
        """The key tenors in years, (K,)."""
        return np.array([tenor_years(label) for label in self.key_tenors])

    @property
    def _nodes_per_year(self) -> int:
        return self.coupons_per_year if self.quotes == "par" else _ZERO_NODES_PER_YEAR

    def build(self, rates: ArrayLike) -> Curve:
        """The curve of key rates (K,), or the curves of key rates (..., K)."""
        times, discounts = self._discounts(rates)
        if not (discounts > 0).all():
            raise ValuationError("These key rates imply a discount factor that is not positive; check their units.")
        return Curve(times, np.log(discounts))

    def is_sound(self, rates: ArrayLike) -> NDArray[np.bool_]:
        """Which of the key rates (..., K) make a curve, in the shape (...)."""
        return np.asarray((self._discounts(rates)[1] > 0).all(axis=-1))

    def _discounts(self, rates: ArrayLike) -> tuple[Array, Array]:
        times = np.arange(round(self.years[-1] * self._nodes_per_year) + 1) / self._nodes_per_year
        at_nodes = interpolate(self.years, np.asarray(rates, dtype=float), times, self.interpolation)
        if self.quotes == "par":
            return times, _bootstrap(at_nodes / self.coupons_per_year)
        if self.zero_compounding == "continuous":
            return times, np.exp(-at_nodes * times)
        periods = 1 if self.zero_compounding == "annual" else 2
        with np.errstate(invalid="ignore"):
            return times, (1 + at_nodes / periods) ** (-periods * times)

    def dv01(self, value: Callable[[Curve], Array], rates: ArrayLike) -> Array:
        """The change in `value` per 1 bp rise in each key rate, by central differences, with the key rate first.

        `value` gets a batch of curves and must keep its shape: for rates (..., K) and results (..., T) a curve,
        the DV01s are (K, ..., T).
        """
        base = np.asarray(rates, dtype=float)
        count = base.shape[-1]
        bumps = (np.eye(count) * _DIFFERENCE_STEP).reshape(count, *[1] * (base.ndim - 1), count)
        up, down = value(self.build(np.stack([base + bumps, base - bumps])))
        return (up - down) * (BP / (2 * _DIFFERENCE_STEP))

    def shortfall(self, quoted: Collection[str]) -> str | None:
        """Why a day with quotes at these tenors has no key rates, or None if it has."""
        years = [tenor_years(label) for label in quoted]
        if not years or min(years) > self.years[0]:
            return f"there is no quote at or below {self.key_tenors[0]}"
        if max(years) < self.years[-1]:
            return f"there is no quote at or beyond {self.key_tenors[-1]}"
        if 2 * len(years) < len(self.key_tenors):
            return f"only {len(years)} tenors are quoted"
        return None

    def key_rates(self, quotes: Mapping[str, float]) -> tuple[Array, tuple[str, ...]]:
        """The key rates (K,) from one day's quotes, and the key tenors that had to be interpolated."""
        if reason := self.shortfall(quotes):
            raise ValuationError(f"The curve is incomplete: {reason}.")
        return self.key_rate_history([quotes])[0], tuple(label for label in self.key_tenors if label not in quotes)

    def key_rate_history(self, days: Sequence[Mapping[str, float]]) -> Array:
        """Key rates (days, K) from each day's quotes. A day with a `shortfall` is a row of NaN."""
        alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for row, quotes in enumerate(days):
            alike[tuple(quotes)].append(row)
        history = np.full((len(days), len(self.key_tenors)), np.nan)
        for quoted, rows in alike.items():
            if not self.shortfall(quoted):
                labels = sorted(quoted, key=tenor_years)
                history[rows] = self._fill(labels, np.array([[days[row][label] for label in labels] for row in rows]))
        return history

    def _fill(self, labels: list[str], quotes: Array) -> Array:
        """A filled rate lies between its neighbours: a spline could carry a kink in bill rates into it."""
        rates = np.empty((len(quotes), len(self.key_tenors)))
        quoted = np.array([label in labels for label in self.key_tenors])
        rates[:, quoted] = quotes[:, [labels.index(label) for label in self.key_tenors if label in labels]]
        if not quoted.all():
            method: Interpolation = "linear" if self.interpolation == "linear" else "monotone"
            tenors = np.array([tenor_years(label) for label in labels])
            rates[:, ~quoted] = interpolate(tenors, quotes, self.years[~quoted], method)
        return rates


def _bootstrap(coupons: Array) -> Array:
    """Discount factors (..., M) that price at par the bond with each node's coupon per period. Node 0 is today."""
    by_node = np.ascontiguousarray(np.moveaxis(coupons, -1, 0))
    discounts = np.ones_like(by_node)
    annuity = np.zeros(by_node.shape[1:])
    for node in range(1, len(by_node)):
        discounts[node] = (1 - by_node[node] * annuity) / (1 + by_node[node])
        annuity += discounts[node]
    return np.moveaxis(discounts, 0, -1)
