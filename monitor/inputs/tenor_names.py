"""The tenor in a header, a description, a series id or a vendor's ticker."""

import re
from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from monitor.inputs.tables.units import without_units

LONGEST_TENOR = 150

_UNITS = {
    1.0: r"years?|yrs?|y|jahren?|jahr|j[aä]e?hrig\w*|j|ans?|a[nñ]os?|ann[io]|jaar|år|lata?|rok|年|년",
    1 / 12: r"months?|mths?|mos?|m|monat\w*|mois|meses|mes[ie]?|[ヶか个]月|개월",
    1 / 52: r"weeks?|wks?|w|wochen?|semaines?",
    1 / 365: r"days?|(?<![a-z]\d)(?<![a-z]\d\d)d|tagen?|jours?",
}
_UNIT = "|".join(_UNITS.values())
_SMALL_NUMBERS = "one two three four five six seven eight nine ten eleven twelve"
_WORDS = {word: number for number, word in enumerate(_SMALL_NUMBERS.split(), start=1)}
_WORDS |= {"fifteen": 15, "eighteen": 18, "twenty": 20, "thirty": 30, "forty": 40, "fifty": 50}
_WORD = "|".join(_WORDS)
_SPELT = re.compile(rf"\b(?:(twenty|thirty|forty)[- ])?({_WORD})(?=[- ](?:year|month|week|day))")
_TERM = re.compile(
    rf"(?<!\d)(?<!\d[.,])(?P<count>\d{{1,5}}(?:[.,]\d+)?)[-_ .]?(?P<unit>{_UNIT})"
    r"(?:[-_ ]?(?P<months>\d\d?)[-_ ]?(?:months?|m))?(?![^\W\d_])"
)
_RANGE = re.compile(
    rf"\d ?(?:{_UNIT})? ?(?:-|–|to|bis|à) ?\d+[- ]?(?:{_UNIT})\b|(?:\b(?:over|under|über|than|up to)|[<>]) ?\d|\d\+"
)
_FLOATING_LEG = re.compile(r"(?:vs\.?|versus|against) \d+[- ]?m\w*|\d+[- ]?m\w* (?:\w+ )?(?:libor|euribor|bbsw|cdor)")
_NO_YIELD = re.compile(
    r"(?<![a-z])(?:spreads?|break-?even|inflation|indexed|real|tips|forwards?|fwd|volume|change|chg|flags?|status"
    r"|vol|volatility|discount factor|df|dv01|t\d+y(?:ie|ff|\d+[my])m?|t5yifr|if_\d+[ym]\w*|[ab]aa\d+ym?)(?![a-z])"
    r"|\d_(?:ch1|pch|pc1|pca|cch|cca|log|nbd\d+)$"
)
_TERM_WORDS = re.compile(r"\b(?:rates?|yields?|swaps?|par|zero|spot|tenor|krd)\b|[()\[\]:_]")
_MONTH_LETTERS = "abcdefghijk"
_SWAP_TICKER = r"(?:us|eu|ee|bp|jy|cd|ad|nd|sf|sk|nk|dk|hd|sd|sa|kw|pz|ck)s(?:wap|w[evs]?|[ao])|usosfr|usisda|sfsnt"
_BOND_TICKER = r"gt|gdbr|gukg|gjgb|gfrn|gacgb|gbtpgr|gswiss"
_UNIT_FIRST = re.compile(r"(?<![a-z0-9])(y|yr|year|m|month)[-_ ]?(\d{1,3})(?![a-z0-9.]| [a-z])")
_NAME_AND_NUMBER = re.compile(
    r"(?:[a-z]{2,3}[-_ ]?)?(?:swap|swp|irs|ois|cmt|cms|ust|tsy|treasury|gilt|bund|jgb|tec|yield|yld|par|zero|spot)"
    r"(?:[-_ ]?(?:rate|yield))?[-_ ]?(\d{1,3})"
)
_SERIES: dict[str, Callable[[re.Match[str]], float]] = {
    rf"(?:{_SWAP_TICKER})([1-3])z": lambda match: int(match[1]) / 52,
    rf"(?:{_SWAP_TICKER})(\d?)([a-k])": lambda match: int(match[1] or 0) + (_MONTH_LETTERS.index(match[2]) + 1) / 12,
    rf"(?:{_SWAP_TICKER}|{_BOND_TICKER}|[dwm]?gs|[dwm]swp|svenp?y|threefy)(\d\d?)": lambda match: int(match[1]),
    r"fzcy(\d{2,4})d": lambda match: int(match[1]) / 100,
    r"[a-z]{2}gvb(\d\d?)yc?": lambda match: int(match[1]),
    r"(?:dgs|gs|usgg|gcan|h15t)(\d\d?)(?:mo?)": lambda match: int(match[1]) / 12,
    r"(?:usgg|gcan|h15t)(\d\d?)yr?|[a-z]{2}(\d\d?)yt": lambda match: int(match[1] or match[2]),
    r"[a-z]{2}(\d\d?)mt|dtb([36])|tb([36])ms": lambda match: int(match[1] or match[2] or match[3]) / 12,
    r"ri[fl][a-z]{2,6}y(\d\d)": lambda match: int(match[1]),
    r"ri[fl][a-z]{2,6}m(\d\d)": lambda match: int(match[1]) / 12,
    r"iu[dm]a?([sml])n(?:py|zc)": lambda match: {"s": 5, "m": 10, "l": 20}[match[1]],
    r"(?:r|fcmygbag)(\d\d?)(?:xx|d)": lambda match: int(match[1]),
}
"""Bloomberg and Refinitiv tickers; FRED, Federal Reserve, and other central banks' ids. All quote in percent."""


class Evidence(IntEnum):
    """How a tenor was found, from the weakest to the strongest."""

    NUMBER = 0
    """A number with no unit after a word such as `swap`, which is taken as years."""
    DESCRIPTION = 1
    SERIES_ID = 2
    LABEL = 3


class Tenor(NamedTuple):
    years: float
    evidence: Evidence


@lru_cache(maxsize=4096)
def find_tenor(text: str) -> Tenor | None:
    """The one tenor that the text names. A range, a spread or a forward rate has none."""
    text = _SPELT.sub(_in_digits, " ".join(text[:1000].lower().split()))
    if names_no_yield(text) or _RANGE.search(text):
        return None
    if hundredths := re.fullmatch(r"zc(\d{3,4})yr", text):
        return _checked(int(hundredths[1]) / 100, Evidence.LABEL)
    text = re.sub(r"^bc_(\d)_(\d)", r"bc_\1.\2", text)
    if label := _TERM.fullmatch(_TERM_WORDS.sub(" ", without_units(text)).strip()):
        return _checked(_years(label), Evidence.LABEL)
    if len(ids := _series_tenors(text)) == 1:
        return _checked(ids.pop(), Evidence.SERIES_ID)
    for words in (text, _FLOATING_LEG.sub("", text)):
        if len(found := {_years(term) for term in _TERM.finditer(words)}) == 1:
            return _checked(found.pop(), Evidence.DESCRIPTION)
    if not _TERM.search(text) and len(reversed_terms := _UNIT_FIRST.findall(text)) == 1:
        unit, count = reversed_terms[0]
        return _checked(int(count) / (12 if unit[0] == "m" else 1), Evidence.DESCRIPTION)
    numbered = _NAME_AND_NUMBER.fullmatch(without_units(text).strip(" ()[]"))
    return Tenor(int(numbered[1]), Evidence.NUMBER) if numbered and int(numbered[1]) else None


def names_no_yield(text: str) -> bool:
    return bool(_NO_YIELD.search(text.lower()))


def is_quoted_in_percent(text: str) -> bool:
    """Whether this is a series that its publisher gives in percent."""
    return bool(
        _series_tenors(text.lower()) or re.search(r"^BC_\d|\bYC\.B\.|\bBD\.CDN\.|\d[YM]=|^\d+ (?:Mo|Yr)$", text)
    )


def years_per_unit(text: str) -> float | None:
    """For a header such as `Tenor (months)`, or a cell that holds only the unit."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=tenor)|(?<=term))", " ", text).lower())
    found = {size for word in words for size, names in _UNITS.items() if re.fullmatch(names, word)}
    return found.pop() if len(found) == 1 else None


def snapped(years: float) -> float:
    """0.083 years is one month, 91 days are three, and 3,652 days, with their leap days, are ten years."""
    months = round(years * 12)
    return months / 12 if months and abs(years - months / 12) < 0.0051 + years / 1400 else years


def _series_tenors(text: str) -> set[float]:
    words = re.findall(r"[a-z0-9]+", text)
    return {
        years(match) for word in words for pattern, years in _SERIES.items() if (match := re.fullmatch(pattern, word))
    }


def _in_digits(match: re.Match[str]) -> str:
    return str(_WORDS.get(match[1], 0) + _WORDS[match[2]])


def _years(term: re.Match[str]) -> float:
    size = next(size for size, names in _UNITS.items() if re.fullmatch(names, term["unit"]))
    return float(term["count"].replace(",", ".")) * size + int(term["months"] or 0) / 12


def _checked(years: float, evidence: Evidence) -> Tenor | None:
    return Tenor(snapped(years), evidence) if 0 < years <= LONGEST_TENOR else None
