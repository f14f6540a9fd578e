"""Forward selection of terms by an information criterion."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from proxies.basis import neighbours
from proxies.regression import Design, Regression
from proxies.types import Array, Exponents, Term

Criterion = Literal["aic", "bic"]
Stop = Literal["criterion", "term limit", "exact fit"]

_EXACT = 1e-14
"""The share of the squared error that rounding leaves."""
_MOST_DISTANT_TERMS = 200
_BEST_OF_MANY = 2 * np.log(_MOST_DISTANT_TERMS)
"""About how far the luckiest of that many useless terms lowers N·ln(RSS/N)."""


@dataclass(frozen=True)
class Selection:
    """The terms in the order chosen, and the criterion (T,) after each."""

    exponents: Exponents
    path: Array
    stop: Stop
    regression: Regression


def penalty(criterion: Criterion, terms: int, observations: int) -> float:
    """What the criterion adds to N·ln(RSS/N). AIC has Hurvich and Tsai's correction for small samples."""
    if criterion == "bic":
        return float(terms * np.log(observations))
    return 2 * terms * observations / max(observations - terms - 1, 1)


def select(design: Design, criterion: Criterion, most_terms: int, most_degree: int) -> Selection:
    """Start from the constant, and add the candidate that lowers the criterion most until none does.

    A term is a candidate once every term one degree below it is in. That rule alone never finds x² in a function that
    is even in x, so before stopping the terms one step further off are tried, and need to lower BIC as well. Failing
    those, terms further off still are tried, and need to lower BIC by more than luck would.
    """
    count = len(design.target)
    most_terms = max(min(most_terms, count - 2), 1)
    search = _Search(Regression(design, most_terms), most_degree)
    regression = search.regression
    regression.offer([(0,) * design.drivers])
    least_error = max(_EXACT * regression.squared_error, 1e-300)
    path: list[float] = []

    def score(errors: Array, by: Criterion, terms: int) -> Array:
        return count * np.log(np.maximum(errors, least_error) / count) + penalty(by, terms, count)

    def best() -> int | None:
        now, after = np.array(regression.squared_error), regression.squared_error - regression.gains()
        falls = {by: score(now, by, len(path)) - score(after, by, len(path) + 1) for by in (criterion, "bic")}
        allowed = (falls[criterion] > 0) & (falls["bic"] > search.hurdles())
        return int(np.argmin(np.where(allowed, after, np.inf))) if allowed.any() else None

    candidate: int | None = 0
    stop: Stop = "criterion"
    while candidate is not None:
        regression.choose(candidate)
        path.append(float(score(np.array(regression.squared_error), criterion, len(path) + 1)))
        if regression.squared_error <= least_error or len(path) == most_terms:
            stop = "exact fit" if regression.squared_error <= least_error else "term limit"
            break
        search.offer_above(regression.candidates[candidate])
        candidate = best()
        while candidate is None and search.offer_distant():
            candidate = best()
    exponents = np.array([regression.candidates[chosen] for chosen in regression.chosen])
    return Selection(exponents, np.array(path), stop, regression)


class _Search:
    """Which terms are on offer."""

    def __init__(self, regression: Regression, most_degree: int) -> None:
        self.regression, self._most_degree = regression, most_degree
        self._chosen: set[Term] = set()
        self._near: set[Term] = set()
        self._distant: dict[Term, float] = {}

    def hurdles(self) -> Array:
        """How far each candidate must lower BIC."""
        return np.array([self._distant.get(term, -np.inf) for term in self.regression.candidates])

    def offer_above(self, chosen: Term) -> None:
        self._chosen.add(chosen)
        self._near.add(chosen)
        terms = self._above([chosen], self._chosen)
        self.regression.offer([term for term in terms if term not in self._distant])
        self._near.update(terms)
        for term in terms:
            self._distant.pop(term, None)

    def offer_distant(self) -> bool:
        """Offer the nearest terms that are not yet on offer, and say whether there was room for any."""
        room = max(_MOST_DISTANT_TERMS - len(self._distant), 0)
        for base, hurdle in ((self._near, 0.0), (self._near | self._distant.keys(), _BEST_OF_MANY)):
            if terms := [term for term in self._above(base, base) if term not in self._distant][:room]:
                self.regression.offer(terms)
                self._distant |= dict.fromkeys(terms, hurdle)
                return True
        return False

    def _above(self, terms: Iterable[Term], present: Container[Term]) -> list[Term]:
        """The new terms just above these whose lower neighbours are all present, simplest first."""
        above = {higher for term in terms if sum(term) < self._most_degree for higher in neighbours(term, 1)}
        ready = [term for term in above - self._near if all(lower in present for lower in neighbours(term, -1))]
        return sorted(ready, key=lambda term: (sum(term), -max(term), term[::-1]))
