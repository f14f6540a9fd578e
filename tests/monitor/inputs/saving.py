"""Ways in which people and spreadsheets save a table, for round trips."""

import csv
import datetime as dt
import io
from dataclasses import dataclass
from decimal import Decimal

import xlsxwriter
from hypothesis import strategies as st

DATE_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "serial"]


@dataclass(frozen=True)
class Rate:
    basis_points: int


@dataclass(frozen=True)
class Money:
    cents: int


@dataclass(frozen=True)
class Saving:
    workbook: bool
    encoding: str
    newline: str
    delimiter: str
    quote_all: bool
    decimal_comma: bool
    thousands: bool
    currency: str
    brackets: bool
    rates: str
    dates: str
    case: str
    padding: str
    title: bool
    empty_rows: bool

    def save(self, path, header, rows):
        rows = [[getattr(name, self.case)() for name in header], *rows]
        if self.empty_rows:
            rows = [each for row in rows for each in (row, [None] * len(header))]
        if self.title:
            rows = [["Month-end extract, Zürich office"], [], *rows]
        (self._save_workbook if self.workbook else self._save_text)(path, rows)
        return path

    def _save_text(self, path, rows):
        text = io.StringIO()
        quoting = csv.QUOTE_ALL if self.quote_all else csv.QUOTE_MINIMAL
        writer = csv.writer(text, delimiter=self.delimiter, lineterminator=self.newline, quoting=quoting)
        writer.writerows([f"{self.padding}{self._typed(cell)}{self.padding}" for cell in row] for row in rows)
        path.write_bytes(text.getvalue().encode(self.encoding))

    def _typed(self, cell):
        if isinstance(cell, dt.date):
            return (cell - dt.date(1899, 12, 30)).days if self.dates == "serial" else cell.strftime(self.dates)
        if isinstance(cell, Rate):
            number = Decimal(cell.basis_points).scaleb(-4 if self.rates == "decimal" else -2)
            return self._number(number, "", "%" if self.rates == "signed" else "")
        if isinstance(cell, Money):
            return self._number(Decimal(cell.cents).scaleb(-2), self.currency, "")
        return "" if cell is None else cell

    def _number(self, number, before, after):
        digits = format(abs(number), ",f" if self.thousands else "f")
        text = before + (digits.translate(str.maketrans(",.", ".,")) if self.decimal_comma else digits) + after
        return text if number >= 0 else f"({text})" if self.brackets else f"-{text}"

    def _save_workbook(self, path, rows):
        with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yy", "in_memory": True}) as book:
            sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0.0%"})
            for line, row in enumerate(rows):
                for column, cell in enumerate(row, start=2 * self.title):
                    if isinstance(cell, Rate):
                        number = cell.basis_points / (100 if self.rates == "percent" else 10_000)
                        sheet.write(line, column, number, percent if self.rates == "signed" else None)
                    else:
                        sheet.write(line, column, cell.cents / 100 if isinstance(cell, Money) else cell)


savings = st.builds(
    Saving,
    workbook=st.sampled_from([False, False, False, True]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    delimiter=st.sampled_from(",;\t|"),
    currency=st.sampled_from(["", "$", "€ ", "GBP"]),
    rates=st.sampled_from(["decimal", "percent", "signed"]),
    dates=st.sampled_from(DATE_FORMATS),
    case=st.sampled_from(["lower", "upper", "title"]),
    padding=st.sampled_from(["", " ", "\xa0"]),
)
