"""CSV files that a spreadsheet can open safely."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_text(records: Sequence[Mapping[str, Any]], headings: Sequence[str] = ()) -> str:
    """With every digit, and the byte-order mark by which Excel knows UTF-8. A name that a record lacks is blank."""
    names = list(headings or dict.fromkeys(name for record in records for name in record))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    for record in records:
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in map(record.get, names)])
    return f"\N{BYTE ORDER MARK}{text.getvalue()}"


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
