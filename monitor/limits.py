"""Limits, and each day's readings against them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from monitor.reports.table import BASIS_POINTS, NUMBER, WHOLE, Style
from valuation.types import Assumptions

Level = Literal["warning", "breach"]


@dataclass(frozen=True)
class Measure:
    """Something that can have a limit. Its values and levels are decimals; `style` and `unit` show them to people."""

    label: str
    style: Style
    unit: str
    two_sided: bool = True
    """Whether the limit is on its size. If not, only a high value counts."""
    ceiling: float = float("inf")
    """A level above this was typed in percent or basis points, and would never be crossed."""

    def show(self, value: float) -> str:
        return f"{self.style.show(value)} {self.unit}".strip()


_SHARE = Style(1, 100, "%")
MEASURES = {
    "duration_gap": Measure("Duration gap", NUMBER, "years"),
    "key_rate_gap": Measure("Key-rate gap", NUMBER, "years"),
    "key_rate_mix": Measure("Key-rate mix", _SHARE, "", ceiling=1),
    "convexity_gap": Measure("Convexity gap", WHOLE, "years²"),
    "third_order": Measure("Third order", WHOLE, "years³"),
    "breakage_mtd": Measure("Month-to-date breakage", BASIS_POINTS, "bp", two_sided=False, ceiling=0.5),
    "hedge_drift": Measure("Hedge drift", _SHARE, "", ceiling=2),
    "hurdle": Measure("Hurdle rate", _SHARE, "", two_sided=False, ceiling=2),
    "surplus_volatility": Measure("Monthly surplus volatility", BASIS_POINTS, "bp", ceiling=0.5),
}


class Limit(Assumptions):
    warning: float = Field(gt=0)
    breach: float = Field(gt=0)

    @model_validator(mode="after")
    def _warning_first(self) -> Self:
        if self.warning > self.breach:
            raise ValueError(f"the warning level, {self.warning:g}, is above the breach level, {self.breach:g}")
        return self


@dataclass(frozen=True)
class Reading:
    """One measure on one day, beside its limit."""

    measure: str
    value: float
    warning: float
    breach: float
    tenor: str | None = None

    @property
    def limit(self) -> str:
        """The limit's name in alerts, such as `duration_gap` or `key_rate_gap_7y`."""
        return f"{self.measure}_{self.tenor}" if self.tenor else self.measure

    @property
    def label(self) -> str:
        return MEASURES[self.measure].label + (f", {self.tenor}" if self.tenor else "")

    @property
    def size(self) -> float:
        """The figure that is compared with the levels."""
        return abs(self.value) if MEASURES[self.measure].two_sided else self.value

    @property
    def level(self) -> Level | None:
        return "breach" if self.size > self.breach else "warning" if self.size > self.warning else None

    def to_json(self) -> dict[str, Any]:
        return {"limit": self.limit, "level": self.level, **asdict(self)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(stored["measure"], stored["value"], stored["warning"], stored["breach"], stored["tenor"])


class Limits(Assumptions):
    """A `[blocks.limits]` table. A measure with no limit is stored each day but raises no alert."""

    duration_gap: Limit | None = None
    key_rate_gap: Limit | None = None
    key_rate_gap_by_tenor: dict[str, Limit] = Field(default_factory=dict)
    key_rate_mix: Limit | None = None
    convexity_gap: Limit | None = None
    third_order: Limit | None = None
    breakage_mtd: Limit | None = None
    hedge_drift: Limit | None = None
    hurdle: Limit | None = None
    surplus_volatility: Limit | None = None

    @model_validator(mode="after")
    def _in_decimals(self) -> Self:
        for name, measure in MEASURES.items():
            if (limit := getattr(self, name)) and limit.breach > measure.ceiling:
                raise ValueError(f"{name} is a decimal (5% is 0.05, and 5 bp is 0.0005); {limit.breach:g} is too high")
        return self

    def for_key_rate(self, tenor: str) -> Limit | None:
        return self.key_rate_gap_by_tenor.get(tenor, self.key_rate_gap)

    def read(self, values: Mapping[str, float | None], key_rate_gaps: Mapping[str, float]) -> list[Reading]:
        """A reading for each measure that has both a value and a limit."""
        readings = []
        for name in MEASURES:
            if name == "key_rate_gap":
                found = [(gap, self.for_key_rate(tenor), tenor) for tenor, gap in key_rate_gaps.items()]
                readings += [Reading(name, gap, lim.warning, lim.breach, tenor) for gap, lim, tenor in found if lim]
            elif (value := values[name]) is not None and (limit := getattr(self, name)):
                readings.append(Reading(name, value, limit.warning, limit.breach))
        return readings
