"""CSV files that a spreadsheet can open safely."""

import csv
import io
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_text(records: Sequence[Mapping[str, Any]], first: Sequence[str]) -> str:
    """The columns named `first`, then any others. It keeps every digit, and has the mark by which Excel knows UTF-8."""
    names = list(dict.fromkeys(chain(first, *records)))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    for record in records:
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in map(record.get, names)])
    return f"\N{BYTE ORDER MARK}{text.getvalue()}"


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
