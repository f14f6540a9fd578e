"""A proxy as an Excel workbook of live formulas, each stored with its value.

The drivers are typed on the first sheet. `Domain` scales them, `Legendre` runs the recurrence for each scaled driver,
and `Terms` multiplies and differentiates. No macro and no array formula is used.
"""

import io
from collections.abc import Sequence

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from proxies.basis import legendre, products, term_label
from proxies.proxy import Proxy

_BP = 1e-4
_VALUE_ROW, _DOMAIN_ROW, _TOTAL_ROW, _DURATION_ROW, _FIRST_DRIVER_ROW = 3, 4, 5, 6, 9
_NOTE_CHARACTERS = 60
_FIRST = 3
"""The first row of figures on the other sheets."""


def workbook(proxy: Proxy, title: str, result: str, key_rates: int = 0, notes: Sequence[str] = ()) -> bytes:
    """The first `key_rates` drivers are shown in percent and get DV01s. The others get slopes per unit."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book, proxy, key_rates)
        writer.front(title, result, notes)
        writer.domain()
        writer.polynomials()
        writer.terms()
    return buffer.getvalue()


def _cell(row: int, column: int, sheet: str = "") -> str:
    return f"{sheet}{'!' if sheet else ''}{xl_rowcol_to_cell(row, column, bool(sheet), bool(sheet))}"


def _span(row: int, column: int, rows: int, columns: int, sheet: str = "") -> str:
    last = xl_rowcol_to_cell(row + rows - 1, column + columns - 1, bool(sheet), bool(sheet))
    return f"{_cell(row, column, sheet)}:{last}"


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook, proxy: Proxy, key_rates: int) -> None:
        self.book, self.proxy, self.key_rates = book, proxy, key_rates
        self.count, self.degree = len(proxy.domain.names), max(int(proxy.exponents.max()), 1)
        self.table = legendre(np.zeros((1, self.count)), self.degree, order=1)
        """At the centre, which is where the typed drivers start."""
        self.bold = book.add_format({"bold": True})
        self.heading = book.add_format({"bold": True, "bottom": 1, "align": "right", "text_wrap": True})
        self.left_heading = book.add_format({"bold": True, "bottom": 1})
        self.sheets = {name: book.add_worksheet(name) for name in ("Proxy", "Domain", "Legendre", "Terms")}
        self.typed = _span(_FIRST_DRIVER_ROW, 1, self.count, 1, "Proxy")
        self.scaled_row = _FIRST + self.count + 2
        self.slope_row = self.scaled_row + 1

    def front(self, title: str, result: str, notes: Sequence[str]) -> None:
        sheet, proxy = self.sheets["Proxy"], self.proxy
        figure = self.book.add_format({"num_format": "#,##0.00" if self.key_rates else "General", "align": "right"})
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 3, 21, figure)
        sheet.hide_gridlines(2)
        sheet.write_string(0, 0, title, self.book.add_format({"bold": True, "font_size": 14}))
        sheet.write_string(1, 0, "Type in the shaded cells. Figures outside the domain are not to be trusted.")
        value, gradient = float(proxy.value(proxy.domain.centre)), proxy.gradient(proxy.domain.centre)
        total = f"SUM({_span(_FIRST, self._term_column('value'), proxy.terms, 1, 'Terms')})"
        scaled = _span(self.scaled_row, 2, 1, self.count, "Domain")
        inside = f'=IF(MAX(MAX({scaled}),-MIN({scaled}))<=1+1E-9,"yes","NO")'
        summary = {_VALUE_ROW: (result, self._if_typed(total), value), _DOMAIN_ROW: ("In the domain", inside, "yes")}
        if self.key_rates:
            parallel = float(gradient[: self.key_rates].sum()) * _BP
            duration = f"=-{_cell(_TOTAL_ROW, 1)}/{_cell(_VALUE_ROW, 1)}*10000"
            summary[_TOTAL_ROW] = "Parallel DV01", f"=SUM({_span(_FIRST_DRIVER_ROW, 2, self.key_rates, 1)})", parallel
            summary[_DURATION_ROW] = "Duration", duration, -parallel / value / _BP if value else "#DIV/0!"
        for row, (label, formula, computed) in summary.items():
            sheet.write_string(row, 0, label, self.bold)
            sheet.write_formula(row, 1, formula, figure, computed)
        warning = self.book.add_format({"font_color": "#b3261e", "bold": True})
        sheet.conditional_format(
            _cell(_DOMAIN_ROW, 1), {"type": "cell", "criteria": "==", "value": '"NO"', "format": warning}
        )
        self._drivers(gradient.tolist(), figure)
        wrapped = self.book.add_format({"text_wrap": True, "valign": "top"})
        for row, note in enumerate(notes, _FIRST_DRIVER_ROW + self.count + 1):
            sheet.merge_range(row, 0, row, 2, "", wrapped)
            sheet.write_string(row, 0, note, wrapped)
            sheet.set_row(row, 15 * (1 + len(note) // _NOTE_CHARACTERS))

    def _if_typed(self, formula: str) -> str:
        """Excel would take a blank or a text as a driver of 0."""
        return f"=IF(COUNT({self.typed})={self.count},{formula},NA())"

    def _drivers(self, gradient: list[float], figure: object) -> None:
        sheet, domain = self.sheets["Proxy"], self.proxy.domain
        shaded = {"bg_color": "#fdf3e3", "font_color": "#1f5c99", "border": 1, "border_color": "#e3e7eb"}
        rate, level = self.book.add_format(shaded | {"num_format": "0.0000%"}), self.book.add_format(shaded)
        columns = ["DV01 (1 bp rise)"] * bool(self.key_rates) + ["Slope per unit"] * (self.count > self.key_rates)
        self._headings(sheet, _FIRST_DRIVER_ROW - 1, ["Driver", "Level", *columns])
        slopes = _span(self.slope_row, 2, 1, self.count, "Domain")
        for driver, name in enumerate(domain.names):
            row, is_rate = _FIRST_DRIVER_ROW + driver, driver < self.key_rates
            sheet.write_string(row, 0, name)
            sheet.write_number(row, 1, domain.centre[driver], rate if is_rate else level)
            slope = f"SUMPRODUCT({_span(_FIRST + driver, 2, 1, self.count, 'Domain')},{slopes})"
            column, unit = (2, _BP) if is_rate else (1 + len(columns), 1)
            sheet.write_formula(row, column, self._if_typed(f"{slope}*{unit:g}"), figure, gradient[driver] * unit)

    def domain(self) -> None:
        domain, count = self.proxy.domain, self.count
        about = "Each column is an axis. Its scaled driver is axis · (level − centre) / half-width, from −1 to 1."
        sheet = self._sheet("Domain", about, ["Driver", "Centre", *domain.axis_names])
        for driver, name in enumerate(domain.names):
            sheet.write_string(_FIRST + driver, 0, name)
            sheet.write_row(_FIRST + driver, 1, [domain.centre[driver], *domain.axes[:, driver]])
        for row, label in enumerate(("Half-width", "Scaled driver", "Slope along the axis"), self.scaled_row - 1):
            sheet.write_string(row, 0, label, self.bold)
        slopes = domain.axes @ self.proxy.gradient(domain.centre)
        for axis in range(count):
            column, half_width = 2 + axis, _cell(self.scaled_row - 1, 2 + axis)
            move = f"{self.typed}-{_span(_FIRST, 1, count, 1)}"
            partials = _span(_FIRST, self._term_column("slopes") + axis, self.proxy.terms, 1, "Terms")
            sheet.write_number(half_width, domain.half_widths[axis])
            scaled = f"=SUMPRODUCT({_span(_FIRST, column, count, 1)},{move})/{half_width}"
            sheet.write_formula(self.scaled_row, column, scaled, None, 0)
            sheet.write_formula(self.slope_row, column, f"=SUM({partials})/{half_width}", None, slopes[axis])

    def polynomials(self) -> None:
        names, count = self.proxy.domain.axis_names, self.count
        about = "(k+1)·P[k+1] = (2k+1)·u·P[k] − k·P[k−1], and its derivative P′[k+1] = P′[k−1] + (2k+1)·P[k]."
        sheet = self._sheet("Legendre", about, ["Degree", *(f"{p}({name})" for p in ("P", "P′") for name in names)])
        sheet.write_column(_FIRST, 0, range(self.degree + 1), self.book.add_format({"align": "left"}))
        for axis in range(count):
            value, slope, u = 1 + axis, 1 + count + axis, _cell(self.scaled_row, 2 + axis, "Domain")
            formulas = [("=1", "=0"), (f"={u}", "=1")]
            for k in range(1, self.degree):
                this, before = _cell(_FIRST + k, value), _FIRST + k - 1
                following = f"=({2 * k + 1}*{u}*{this}-{k}*{_cell(before, value)})/{k + 1}"
                formulas.append((following, f"={_cell(before, slope)}+{2 * k + 1}*{this}"))
            for k, pair in enumerate(formulas):
                for order, column in enumerate((value, slope)):
                    sheet.write_formula(_FIRST + k, column, pair[order], None, self.table[order, axis, k, 0])

    def _term_column(self, part: str) -> int:
        return {"value": 2, "degrees": 3, "factors": 3 + self.count, "slopes": 3 + 2 * self.count}[part]

    def terms(self) -> None:
        proxy, count, names = self.proxy, self.count, self.proxy.domain.axis_names
        headings = [f"{part} {name}" for part in ("Degree in", "Factor of", "Slope by") for name in names]
        about = "A term is its coefficient times one Legendre polynomial of each scaled driver, in the order chosen."
        sheet = self._sheet("Terms", about, ["Term", "Coefficient", "Value", *headings])
        sheet.set_column(0, 0, 34)
        degrees, factors, slopes = map(self._term_column, ("degrees", "factors", "slopes"))
        value, *partials = (
            proxy.coefficients * products(self.table, proxy.exponents, by)[:, 0]
            for by in [(), *((axis,) for axis in range(count))]
        )
        for term, exponents in enumerate(proxy.exponents.tolist()):
            row = _FIRST + term
            sheet.write_string(row, 0, term_label(exponents, names))
            sheet.write_number(row, 1, proxy.coefficients[term])
            sheet.write_formula(row, 2, f"={_cell(row, 1)}*PRODUCT({_span(row, factors, 1, count)})", None, value[term])
            sheet.write_row(row, degrees, exponents)
            for axis, degree in enumerate(exponents):
                factor, derivative = (
                    f"INDEX({_span(_FIRST, column, self.degree + 1, 1, 'Legendre')},{_cell(row, degrees + axis)}+1)"
                    for column in (1 + axis, 1 + count + axis)
                )
                others = [_span(row, factors + a, 1, b - a) for a, b in ((0, axis), (axis + 1, count)) if b > a]
                sheet.write_formula(row, factors + axis, f"={factor}", None, self.table[0, axis, degree, 0])
                partial = f"=PRODUCT({','.join([_cell(row, 1), derivative, *others])})"
                sheet.write_formula(row, slopes + axis, partial, None, partials[axis][term])

    def _sheet(self, name: str, about: str, headings: list[str]) -> "xlsxwriter.worksheet.Worksheet":
        sheet = self.sheets[name]
        sheet.set_column(0, 0, 20)
        sheet.set_column(1, len(headings) - 1, 14)
        sheet.write_string(0, 0, about)
        self._headings(sheet, _FIRST - 1, headings)
        sheet.freeze_panes(_FIRST, 1)
        return sheet

    def _headings(self, sheet: "xlsxwriter.worksheet.Worksheet", row: int, headings: list[str]) -> None:
        for column, heading in enumerate(headings):
            sheet.write_string(row, column, heading, self.heading if column else self.left_heading)
