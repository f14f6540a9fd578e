"""Whether rates are decimals, percent or basis points."""

import re

import numpy as np

from monitor.inputs.options import ReadOptions, Units
from valuation.types import Array

_PER_ONE: dict[Units, float] = {"decimal": 1, "percent": 100, "bp": 10_000}
_WORDS: dict[Units, str] = {
    "percent": r"%|(?<![a-z])(?:per[ _]?cent(?:age)?|pct|pcpa|prozent|pourcent(?:age)?|por ?ciento|procent)(?![a-z])",
    "bp": r"(?<![a-z])(?:bps?|basis[ _-]?points?|basispunkte?n?)(?![a-z])",
    "decimal": r"(?<![a-z])(?:(?:in|as|units?:?) decimals?|(?<=[(\[_])decimals?|fraction)(?![a-z])(?! places)",
}
UNIT_NAMES: dict[Units, str] = {"decimal": "decimals", "percent": "percent", "bp": "basis points"}
USUAL_MAXIMUM = 0.2
"""Interest rates above this are rare enough that 0.35 may well mean 0.35%."""


class UnitsError(ValueError):
    """The units cannot be told. The message names the way out."""

    def __init__(self, cause: str, options: ReadOptions) -> None:
        super().__init__(f"{cause} {options.remedy('units', 'percent', 'decimal', 'bp')}")


def units_named(text: str) -> Units | None:
    """The units that a header or a title states, if it states just one."""
    named = [units for units, words in _WORDS.items() if re.search(words, text, re.IGNORECASE)]
    return named[0] if len(named) == 1 else None


def without_units(header: str) -> str:
    return re.sub(rf"(?:\bin )?(?:{'|'.join(_WORDS.values())})(?: p\.?a\.?)?", " ", header, flags=re.IGNORECASE)


def stated_units(named: Units | None, rates: Array, hides_percent: bool, options: ReadOptions) -> Units | None:
    """The units from the header and the options, if either gives them.

    Excel holds a cell that shows 3.5% as 0.035, so where formats are hidden a percent header proves nothing.
    """
    largest = float(np.nanmax(np.abs(rates), initial=0))
    may_be_formatted = named == "percent" and 0 < largest <= USUAL_MAXIMUM
    if may_be_formatted and hides_percent and not options.units:
        raise UnitsError(f"the header says percent, but {largest:g} may be a cell that shows {largest:.2%}.", options)
    if named and options.units and named != options.units and not (may_be_formatted and options.units == "decimal"):
        raise UnitsError(
            f"the file says {UNIT_NAMES[named]}, but the units are set to {UNIT_NAMES[options.units]}.", options
        )
    return options.units or named


def as_decimals(rates: Array, units: Units) -> Array:
    """Rounded, so that 4.38 percent is the very number that 0.0438 is."""
    if units == "decimal":
        return rates
    scaled = rates / _PER_ONE[units]
    return np.where(np.abs(scaled) < 1, np.round(np.clip(scaled, -1, 1), 15), scaled)
