"""Which tenor each column of a curve file holds, or each row."""

import re
from collections.abc import Sequence
from pathlib import Path

from monitor.errors import InputError, Problem
from monitor.inputs.curves.grid import TENOR_TITLE, Grid, line_text, mapping, text_at
from monitor.inputs.options import IGNORE
from monitor.inputs.tables.cells import Row, folded, quoted, text_of
from monitor.inputs.tenor_names import (
    LONGEST_TENOR,
    Evidence,
    Tenor,
    find_tenor,
    names_no_yield,
    snapped,
    years_per_unit,
)
from valuation.curves.tenors import tenor_label

_ROLES = ("date", "tenor", "rate", IGNORE)
_METADATA = re.compile(r"decimal|dezimal|multipl|dimension|format|frequen|updated?$|^stand|comment|kommentar|^source")
_PLAIN = re.compile(r"\d*[.,]?\d+")


class TenorFinder:
    def __init__(self, file: Path | str, grid: Grid) -> None:
        self._file, self._grid = file, grid
        self._rows = [row for row in grid.headers if not (_METADATA.search(folded(row.cells[0])) and grid.headers[1:])]
        self._legend = {text_at(row, 0): line_text(row) for row in grid.above if row not in grid.headers[-1:]}
        self._known: dict[int, Tenor | None] = {}
        self._numbered = self._numbers_over_units() or self._numbered_columns()

    def of_columns(self, positions: Sequence[int]) -> dict[int, float]:
        """The years of each of these columns whose header gives a tenor."""
        for position in positions:
            if position not in self._known:
                self._known[position] = self._of_column(position)
        found = {position: tenor for position in positions if (tenor := self._known[position])}
        self._refuse_months({tenor.years for tenor in found.values() if tenor.evidence == Evidence.NUMBER}, None)
        return {position: tenor.years for position, tenor in found.items()}

    def _of_column(self, position: int) -> Tenor | None:
        grid = self._grid
        if mapped := grid.mapped(position):
            return None if mapped in _ROLES else Tenor(self._mapped_years(mapped), Evidence.LABEL)
        names = [text for row in self._rows if (text := text_at(row, position))]
        if any(map(names_no_yield, names[:1] + names[-1:] + grid.groups(position))):
            return None
        found = [tenor for name in names if (tenor := find_tenor(name))]
        found = found or [tenor for name in names if (tenor := find_tenor(self._legend.get(name, "")))]
        if not found and len(grid.date_columns) > 1 and position - 1 in grid.date_columns:
            found = [tenor for row in grid.above if (tenor := find_tenor(text_at(row, position - 1)))]
        if position in self._numbered:
            found.append(Tenor(self._numbered[position], Evidence.SERIES_ID))
        if grid.holds_words(position):
            found = [tenor for tenor in found if tenor.evidence == Evidence.LABEL]
        strongest = sorted({tenor.years for tenor in found if tenor.evidence == max(each.evidence for each in found)})
        if len(strongest) > 1:
            labels = [tenor_label(years) for years in strongest]
            remedy = grid.options.mapping_remedy(grid.name(position), labels[-1])
            raise self._refusal(f"the header names both {' and '.join(labels)}. Choose with {remedy}.", position)
        return max(found, key=lambda tenor: tenor.evidence, default=None)

    def _numbers_over_units(self) -> dict[int, float]:
        """The tenors in a header of two rows, with `10` over `Year`."""
        found = {}
        for position in range(self._grid.width):
            unit, number = [*self._grid.names(position), "", ""][:2]
            if _PLAIN.fullmatch(number) and unit.isalpha() and (size := years_per_unit(unit)):
                found[position] = snapped(float(number.replace(",", ".")) * size)
        return found

    def _numbered_columns(self) -> dict[int, float]:
        """The tenors in a header row of plain numbers: years, unless the row's label gives another unit."""
        grid = self._grid
        for row in reversed(self._rows):
            numbers = {at: text for at in range(grid.width) if _PLAIN.fullmatch(text := text_at(row, at))}
            label = " ".join(text_of(cell) for at, cell in enumerate(row.cells) if at not in numbers)
            is_labelled = any(TENOR_TITLE.search(folded(word)) for word in label.split()[:3])
            numbers = {at: text for at, text in numbers.items() if not grid.mapped(at)}
            if numbers and (row is self._rows[-1] or is_labelled):
                said = re.findall(r"(?i)(?:tenor|term|maturit)\w*\W+(?:in )?(\w+)", " ".join(grid.titles))
                unit = years_per_unit(re.sub(r"(?i)^(?:day|tag|jour)\b", "", label)) or years_per_unit(" ".join(said))
                years = self._plain_years(list(numbers.values()), unit, None)
                return {at: years[text] for at, text in numbers.items() if text in years}
        return {}

    def tenor_column(self, positions: Sequence[int]) -> int | None:
        """In a file with a row for each tenor, the column that names it."""
        grid = self._grid
        if chosen := [at for at in positions if grid.mapped(at) == "tenor"]:
            return chosen[0]
        scores = {}
        for position in positions:
            labels = {text_of(cell) for cell in grid.sample(position)}
            tenors = [tenor for label in labels if (tenor := self._of_label(label))]
            is_called = any(TENOR_TITLE.search(folded(name)) for name in grid.names(position)[:1])
            if tenors and 3 * len(tenors) >= len(labels):
                scores[position] = (
                    len({tenor.years for tenor in tenors}) > 1,
                    is_called,
                    min(each.evidence for each in tenors),
                )
            elif self.of_columns([position]):
                continue
            elif grid.holds_numbers(position) and (is_called or self._leads_a_bare_pair(position, positions)):
                scores[position] = (len(labels) > 1, is_called, Evidence.DESCRIPTION)
        best = max(scores, key=scores.__getitem__, default=None)
        return None if best is None or (self.of_columns(positions) and not scores[best][0]) else best

    def _leads_a_bare_pair(self, position: int, positions: Sequence[int]) -> bool:
        return (
            not self._grid.headers and len(positions) == 2 and position == positions[0] and not self._grid.date_columns
        )

    def labels(self, rows: Sequence[Row], position: int) -> list[str]:
        """Each row's tenor as written, joined to its unit where that has a column of its own."""
        grid = self._grid
        for at in range(grid.width) if grid.holds_numbers(position) else ():
            cells, name = {text_of(cell) for cell in grid.sample(at)}, folded(grid.name(at))
            may_be_unit = "unit" in name or (at == position + 1 and "freq" not in name)
            if may_be_unit and cells and all(cell.isalpha() and years_per_unit(cell) for cell in cells):
                return [f"{text_at(row, position)}{text_at(row, at)}" for row in rows]
        return [text_at(row, position) for row in rows]

    def of_labels(self, labels: Sequence[str], position: int) -> dict[str, float]:
        distinct = [label for label in dict.fromkeys(labels) if not self.is_ignored(label)]
        found = {label: tenor for label in distinct if (tenor := self._of_label(label))}
        self._refuse_months({tenor.years for tenor in found.values() if tenor.evidence == Evidence.NUMBER}, position)
        named = {label: tenor.years for label, tenor in found.items()}
        plain = [label for label in distinct if label not in named and _PLAIN.fullmatch(label)]
        return named | self._plain_years(plain, years_per_unit(" ".join(self._grid.names(position)[:1])), position)

    def is_ignored(self, label: str) -> bool:
        return mapping([label], self._grid.options) == IGNORE

    def _of_label(self, label: str) -> Tenor | None:
        mapped = mapping([label], self._grid.options)
        return (
            Tenor(self._mapped_years(mapped), Evidence.LABEL) if mapped and mapped not in _ROLES else find_tenor(label)
        )

    def _plain_years(self, texts: Sequence[str], unit: float | None, position: int | None) -> dict[str, float]:
        years = {text: snapped(float(text.replace(",", ".")) * (unit or 1)) for text in texts}
        if not unit or max(years.values(), default=0) > LONGEST_TENOR:
            self._refuse_months(set(years.values()), position)
        return {text: tenor for text, tenor in years.items() if tenor}

    def _refuse_months(self, years: set[float], position: int | None) -> None:
        """Numbers with no unit are years, unless they are too large for that, or run like 3, 6, 12, 24."""
        longest = max(years, default=0)
        if longest > LONGEST_TENOR or (longest > 100 and len(years) < 100):
            cause = f"a tenor of {longest:g} years is too long."
        elif len(years & {6, 12, 24, 36, 60, 84}) > 1 and not years & {5, 10}:
            cause = f"the tenors up to {longest:g} look more like months than years."
        else:
            return
        raise self._refusal(f"{cause} Write or map each with its unit, like 120m or 10y.", position)

    def _mapped_years(self, target: str) -> float:
        if tenor := find_tenor(target):
            return tenor.years
        cause = f"a column is mapped to {quoted(target)}, which is not a tenor such as 10y, nor {', '.join(_ROLES)}."
        raise InputError(Problem(cause, self._file))

    def _refusal(self, cause: str, position: int | None) -> InputError:
        line = self._grid.headers[-1].line if self._grid.headers else None
        return InputError(Problem(cause, self._file, line, None if position is None else self._grid.name(position)))
