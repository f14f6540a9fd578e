"""The largest inputs that are read. Each is far above real use, and is checked before memory is spent on it."""

from pathlib import Path

from monitor.errors import InputError, Problem

MEGABYTE = 2**20

FILE_BYTES = 1024 * MEGABYTE
CURVE_FILE_BYTES = 64 * MEGABYTE
TEXT_FILE_BYTES = 16 * MEGABYTE
"""For a file that is read whole as text, such as the settings."""
LINE_CHARACTERS = 1_000_000
"""Also for one tag, or one run of text, in XML."""
ROWS = 10_000_000
COLUMNS = 5_000
CURVE_ROWS = 1_000_000
CURVE_CELLS = 5_000_000
PADDED_CELLS = 5_000_000
"""The blanks that may be added to fill out the short rows in one block of a text file."""
UNPACKED_WORKBOOK_BYTES = 512 * MEGABYTE
SHEET_CELLS = 20_000_000
XML_BYTES = 64 * MEGABYTE
XML_DEPTH = 50
XML_ELEMENTS = 1_000_000


def exceeded(file: Path | str, limit: int, what: str, line: int | None = None) -> InputError:
    return InputError(Problem(f"this is over the limit of {limit:,} {what}.", file, line))
