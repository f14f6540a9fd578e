"""Asset-duration files: `date, block, market_value`, a key-rate duration for each key tenor, and maybe `convexity`."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.errors import suggestion
from monitor.inputs.options import IGNORE, ReadOptions
from monitor.inputs.tables.cells import folded, quoted
from monitor.inputs.tables.table import Column, Rows, read_table
from monitor.inputs.tenor_names import find_tenor
from valuation.curves.tenors import tenor_label
from valuation.types import Array

LONGEST_DURATION = 100.0
"""Years, at one key tenor. Beyond it the figures are more likely DV01s."""

_COLUMNS = (
    Column("date", "date", aliases=("as_of", "as_of_date", "valuation_date", "position_date")),
    Column("block", "text", aliases=("portfolio", "segment", "block_name")),
    Column("market_value", aliases=("mv", "fair_value", "mkt_value", "market_val"), positive=True),
    Column("convexity", aliases=("effective_convexity",), required=False, blank=True, default=0.0),
)


@dataclass(frozen=True)
class DurationRow:
    line: int
    date: dt.date
    block: str
    market_value: float
    durations: Array
    """In years, in the order of the key tenors, (K,)."""
    convexity: float
    """Zero where the file gives none."""


def read_durations(
    path: Path, key_tenors: Sequence[str], options: ReadOptions | None = None, blocks: Collection[str] | None = None
) -> list[DurationRow]:
    """The file's rows. Given `blocks`, each row must name one of them, in any letter case."""
    reading = options or ReadOptions()
    spelling = {block.casefold(): block for block in blocks or ()} | {block: block for block in blocks or ()}

    def check(rows: Rows) -> None:
        rows.columns["block"] = np.array(
            [spelling.get(name) or spelling.get(name.casefold(), name) for name in rows["block"]]
        )
        _check_tenors(rows, key_tenors, reading)
        _check_blocks(rows, blocks)

    rows = read_table(path, _COLUMNS, reading, other_numbers=lambda title: bool(_tenor_of(title)), check=check)
    by_tenor = {_tenor_of(title): values for title, values in rows.others.items()}
    durations = np.column_stack([by_tenor[tenor] for tenor in key_tenors])
    fields = (rows[name].tolist() for name in ("date", "block", "market_value"))
    return list(map(DurationRow, rows.lines.tolist(), *fields, durations, rows["convexity"].tolist()))


def _tenor_of(title: str) -> str | None:
    """`10y`, `KRD 10Y`, `krd_10` and `10` are one column."""
    bare = re.sub(r"(?i)key[ _-]?rate|krds?|dur(?:ations?)?|dv01|[(\[](?:in )?years[)\]]", " ", title).strip(" _-")
    tenor = find_tenor(f"{bare}y" if re.fullmatch(r"[\d.,]+", bare) else bare)
    return tenor_label(tenor.years) if tenor else None


def _check_tenors(rows: Rows, key_tenors: Sequence[str], options: ReadOptions) -> None:
    titles: dict[str | None, str] = {}
    for title, values in rows.others.items():
        tenor = _tenor_of(title)
        leave_out = options.mapping_remedy(title, IGNORE)
        if "dv01" in folded(title):
            rows.reject_file(f"durations in years are needed, not DV01s. Use {leave_out}.", rows.header_line, title)
        elif tenor not in key_tenors and values.any():
            cause = (
                f"{tenor} is not a key tenor ({', '.join(key_tenors)}), and leaving it out would understate the "
                "duration. Share it between the key tenors on either side, or add it to key_tenors in the settings."
            )
            rows.reject_file(cause, rows.header_line, title)
        elif titles.setdefault(tenor, title) != title:
            cause = f"{quoted(titles[tenor])} is also the tenor {tenor}. Leave one out with {leave_out}."
            rows.reject_file(cause, rows.header_line, title)
        else:
            too_long = np.abs(values) > LONGEST_DURATION
            rows.reject(too_long, title, f"a duration is at most {LONGEST_DURATION:g} years; is this a DV01?")
    for tenor in key_tenors:
        if tenor not in titles:
            rows.reject_file(
                f"there is no column for the key tenor {tenor}; add one, of zeros if need be.", rows.header_line
            )


def _check_blocks(rows: Rows, blocks: Collection[str] | None) -> None:
    names = rows["block"].tolist()
    if blocks is not None:
        rows.reject(
            [name not in blocks for name in names],
            "block",
            lambda row: f"the settings have no block {quoted(names[row])}.{suggestion(names[row], blocks)}",
        )
    firsts: dict[tuple[dt.date, str], int] = {}
    first = np.array(
        [firsts.setdefault(key, row) for row, key in enumerate(zip(rows["date"].tolist(), names, strict=True))]
    )
    rows.reject(
        first != np.arange(len(rows)),
        None,
        lambda row: f"{quoted(names[row])} on {rows['date'][row]} also appears on line {rows.lines[first[row]]}.",
    )
