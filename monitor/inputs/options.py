"""How to read a file where the file itself does not say: the `[reading]` and `[curves.reading]` settings."""

import codecs
from typing import ClassVar, Literal, TypeVar

from pydantic import Field, field_validator

from valuation.types import Assumptions

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
Units = Literal["percent", "decimal", "bp"]

IGNORE = "ignore"
"""A column that is mapped to this name is not read."""


class ReadOptions(Assumptions):
    """Whatever is left unset is decided from the file, or reported as ambiguous."""

    settings_table: ClassVar[str] = "reading"

    encoding: str | None = None
    sheet: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    units: Units | None = None
    """The units of rates that carry no percent sign."""
    columns: dict[str, str] = Field(default_factory=dict)
    """From a header in the file to almwatch's name for the column, or to "ignore"."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            return codecs.lookup(name).name if name and "a".encode(name) else None
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is not an encoding; try utf-8, cp1252 or shift_jis') from None

    def remedy(self, setting: str, *values: str) -> str:
        """The sentence that names the flag and the setting which settle an ambiguity."""
        flag = f"--{setting.replace('_', '-')} {'|'.join(values)}"
        return f"Settle it with {flag}, or with {setting} under [{self.settings_table}] in the settings."

    def mapping_remedy(self, header: str, name: str) -> str:
        return f'--column "{header}={name}", or "{header}" = "{name}" under [{self.settings_table}.columns]'


class CurveReadOptions(ReadOptions):
    """Here a column maps to a tenor such as "10y", or to "date", "tenor", "rate" or "ignore"."""

    settings_table: ClassVar[str] = "curves.reading"


Options = TypeVar("Options", bound=ReadOptions)


def laid_over(settings: Options, flags: ReadOptions) -> Options:
    """The settings' options, changed by each flag that was given."""
    return settings.model_copy(
        update=flags.model_dump(exclude_none=True) | {"columns": settings.columns | flags.columns}
    )
