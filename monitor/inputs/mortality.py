"""The mortality settings, and tables from CSV, Excel, XTbML or the Society of Actuaries' library."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from monitor.errors import InputError, Problem
from monitor.inputs.options import ReadOptions
from valuation.liabilities.mortality import AGES, LAST_AGE, Makeham, MortalityTable
from valuation.types import Array, Assumptions

Source = StrictInt | str
"""A Society of Actuaries table id, or the path of a file."""

_SOURCES = ("male", "female", "male_improvement", "female_improvement")
_OLD_AGE = 100
"""A table that reaches this age keeps its last rate to the end of life."""
_SCALE_CONTENT = "22"
_MORTALITY_CONTENT = {"1", "2", "3", "4", "57", "78", "83", "84", "85"}
"""XTbML's type codes for an improvement scale, and for rates of death."""


class Mortality(Assumptions):
    """Makeham's law, or a table for each sex; either with an optional improvement scale."""

    makeham: Makeham | None = None
    male: Source | None = None
    female: Source | None = None
    male_improvement: Source | None = None
    female_improvement: Source | None = None
    base_year: int | None = Field(None, ge=1900, le=2200)
    """The year from which the improvement scale applies."""
    multiplier: float = Field(1.0, ge=0, le=10)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.male is None) != (self.female is None):
            raise ValueError("give a table for both male and female; it may be the same one")
        if self.male is not None and self.makeham:
            raise ValueError("give either makeham or tables, not both")
        if len({self.male_improvement is None, self.female_improvement is None, self.base_year is None}) > 1:
            raise ValueError("give male_improvement, female_improvement and base_year together")
        return self

    def files(self) -> dict[str, str]:
        """Input paths by role, to add to the block's own."""
        return {f"mortality_{name}": source for name in _SOURCES if isinstance(source := getattr(self, name), str)}

    def load(self, files: Mapping[str, Path], reading: ReadOptions) -> MortalityTable:
        """The table, or one InputError with the problems of all its sources."""
        found: dict[str, Array] = {}
        problems: list[Problem] = []
        for name in (name for name in _SOURCES if getattr(self, name) is not None):
            try:
                found[name] = self._rates(name, files, reading)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(dict.fromkeys(problems))
        law = (self.makeham or Makeham()).rates()
        rates = self.multiplier * np.stack([found.get("male", law), found.get("female", law)])
        if self.base_year is None:
            return MortalityTable(rates)
        return MortalityTable(rates, np.stack([found["male_improvement"], found["female_improvement"]]), self.base_year)

    def _rates(self, role: str, files: Mapping[str, Path], reading: ReadOptions) -> Array:
        source, sex, is_scale = getattr(self, role), role.partition("_")[0], role.endswith("_improvement")
        path = _library_path(source) if isinstance(source, int) else files[f"mortality_{role}"]
        if path.suffix.lower() in (".xml", ".xtbml"):
            name = f"SOA table {source}" if isinstance(source, int) else path
            return _read_xtbml(path, name, is_scale).by_age(is_scale)
        return _read_columns(path, sex, reading).by_age(is_scale)


@dataclass(frozen=True)
class _Rates:
    file: Path | str
    ages: Array
    rates: Array
    lines: list[int] | None = None

    def by_age(self, is_scale: bool) -> Array:
        """The rate at each of AGES, and NaN where the table has none."""
        self._check(*((-0.2, 0.2) if is_scale else (0.0, 1.0)))
        order = np.argsort(self.ages)
        ages, rates = self.ages[order], self.rates[order]
        beyond = rates[-1] if ages[-1] >= _OLD_AGE or rates[-1] == 1 else np.nan
        return np.interp(AGES, ages, rates, left=np.nan, right=beyond)

    def _check(self, least: float, most: float) -> None:
        problems = [
            Problem(
                f"{self.rates[row]:g}, at age {self.ages[row]:g}, is not a decimal from {least:g} to {most:g}.",
                self.file,
                self.lines[row] if self.lines else None,
            )
            for row in np.flatnonzero(~((self.rates >= least) & (self.rates <= most)))
        ]
        ages = np.sort(self.ages)
        problems += [
            Problem(f"age {ages[row]:g} is followed by {ages[row + 1]:g}; give each whole age once.", self.file)
            for row in np.flatnonzero(np.diff(ages) != 1)
        ]
        if problems:
            raise InputError(problems)


def _read_columns(path: Path, sex: str, reading: ReadOptions) -> _Rates:
    """A table with `age`, and either a column for each sex or one `rate`."""
    from monitor.inputs.tables.table import Column, Rows, read_table

    def check(rows: Rows) -> None:
        if (sex in rows) == ("rate" in rows):
            rows.reject_file(f'there must be either a "{sex}" or a "rate" column.', rows.header_line)

    columns = [
        Column("age", "integer", aliases=["x", "attained age"], minimum=0, maximum=LAST_AGE + 10, unique=True),
        Column("rate", aliases=["q", "qx", "mortality", "improvement"], required=False),
        Column("male", aliases=["m", "males", "men", "qx male", "male qx"], required=False),
        Column("female", aliases=["f", "females", "women", "qx female", "female qx"], required=False),
    ]
    rows = read_table(path, columns, reading, check=check)
    return _Rates(rows.file, rows["age"], rows[sex if sex in rows else "rate"], rows.lines.tolist())


def _library_path(table_id: int) -> Path:
    """pymort's copy of a table. It is read like any other XTbML file, which spares importing pandas."""
    package = find_spec("pymort")
    if package is None or package.origin is None:
        raise InputError(f"SOA table {table_id} needs pymort: install almwatch with its `mortality` extra.")
    path = Path(package.origin).parent / "table_xml" / f"t{table_id}.xml"
    if not path.is_file():
        raise InputError(f"pymort has no SOA table {table_id}. Check the id, or give the path of its XTbML file.")
    return path


def _read_xtbml(path: Path, name: Path | str, is_scale: bool) -> _Rates:
    from defusedxml import DefusedXmlException, ElementTree

    from monitor.inputs.tables.text import read_text

    def refusal(cause: str, line: int | None = None) -> InputError:
        return InputError(Problem(cause, name, line))

    try:
        root = ElementTree.fromstring(read_text(path).lstrip())
    except ElementTree.ParseError as error:
        raise refusal("this is not well-formed XML.", error.position[0]) from None
    except DefusedXmlException:
        raise refusal("XML that declares entities is not read.") from None
    content = root.find(".//{*}ContentType")
    wanted, codes = ("an improvement scale", {_SCALE_CONTENT}) if is_scale else ("mortality", _MORTALITY_CONTENT)
    if content is not None and content.get("tc") not in {*codes, None}:
        raise refusal(f'this table holds "{content.text}", not {wanted}.')
    axes = [axis.get("id", "").strip().lower() for axis in root.iterfind(".//{*}AxisDef")]
    cells = [cell for cell in root.iterfind(".//{*}Y") if (cell.text or "").strip()]
    if not cells:
        raise refusal("there is no XTbML table here.")
    if axes not in (["age"], ["attained age"]):
        raise refusal("only a table by age alone is read, not a select, generational or two-dimensional one.")
    if root.findtext(".//{*}ScalingFactor", "0").strip() != "0":
        raise refusal("a ScalingFactor other than 0 is not read; give the rates as decimals.")
    try:
        ages, rates = np.array([(int(cell.get("t", "")), float(cell.text)) for cell in cells]).T
    except ValueError as error:
        raise refusal(f"an age or a rate is not a number: {str(error).partition(': ')[2]}.") from None
    return _Rates(name, ages, rates)
