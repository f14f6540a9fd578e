"""Amounts, units and lists in words."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import floor, log10
from typing import Self

from monitor.reports.table import BASIS_POINTS, Column, Style

_MULTIPLES = {1e9: "billion", 1e6: "million", 1e3: "thousand"}
_MOST_LISTED = 4


@dataclass(frozen=True)
class Money:
    """The one unit of a report's tables and charts."""

    currency: str
    multiple: float = 1.0

    @classmethod
    def for_size(cls, currency: str, size: float) -> Self:
        """A unit in which a basis point of this size still shows."""
        return cls(currency, 1e6 if size >= 1e11 else 1e3 if size >= 5e7 else 1.0)

    @property
    def unit(self) -> str:
        return f"{self.currency} {_MULTIPLES.get(self.multiple, '')}".strip()

    def style(self, decimals: int = 0) -> Style:
        return Style(decimals, 1 / self.multiple)

    def style_for(self, amounts: Iterable[float], least_decimals: int = 1) -> Style:
        """For figures that may be small in this unit: the largest gets two digits, where three decimals allow."""
        largest = max(map(abs, amounts), default=0.0)
        wanted = 1 - floor(log10(largest / self.multiple)) if largest >= 0.5 else 0
        return self.style(min(max(wanted, least_decimals), 3) if self.multiple > 1 else 0)

    def column(self, heading: str) -> Column:
        return Column(f"{heading} ({self.unit})", self.style())

    def amount(self, value: float) -> str:
        """A size for a sentence, such as `USD 3.21 million` or `USD 48,200`."""
        for multiple in (1e9, 1e6):
            if abs(value) >= 0.999995 * multiple:
                return f"{self.currency} {abs(value) / multiple:,.2f} {_MULTIPLES[multiple]}"
        return f"{self.currency} {abs(value):,.0f}"

    def outcome(self, breakage: float) -> str:
        return f"a {result(breakage)} of {self.amount(breakage)}" if round(breakage) else "nil"


def result(breakage: float) -> str:
    return "nil" if not round(breakage) else "loss" if breakage > 0 else "gain"


def basis_points(share: float) -> str:
    return f"{BASIS_POINTS.show(abs(share))} bp"


def sentence(clause: str) -> str:
    return clause[:1].upper() + clause[1:]


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(names: Iterable[str]) -> str:
    """`a, b and c`, cut short if it is long."""
    words = list(names)
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def quoted(names: Iterable[str]) -> str:
    return listed(f"“{name}”" for name in names)


def span(dates: Sequence[dt.date]) -> str:
    """Dates in order: each of them if they are few."""
    return listed(map(str, dates)) if len(dates) <= 2 else f"{len(dates)} days from {dates[0]} to {dates[-1]}"
