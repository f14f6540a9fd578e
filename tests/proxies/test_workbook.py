import io
import subprocess

import numpy as np
import openpyxl
import pytest

from proxies.domain import Domain
from proxies.fit import FitOptions
from proxies.workbook import workbook
from tests.proxies.sampling import fit_model
from tests.support.needs import program
from valuation.curves.moves import MonthlyMoves
from valuation.curves.spec import CurveSpec

SPEC, RATES = CurveSpec(), np.linspace(0.01, 0.03, 8)
LEVELS, DV01S = slice("B10", "B18"), slice("C10", "C17")


@pytest.fixture(scope="module")
def proxy():
    components = MonthlyMoves.built_in(SPEC.years).components()
    domain = Domain.along_components(SPEC.key_tenors, RATES, *components, width=4.5, floor=8e-4)
    return fit_model(
        lambda x: 5e7 * SPEC.build(x[:, :8]).discount(np.arange(1, 31)).sum(axis=1) * np.exp(20 * x[:, 8]),
        domain.with_driver("=1+1", 0.01, 0.003),
        points=512,
        options=FitOptions(max_terms=80),
    ).proxy


@pytest.fixture(scope="module")
def cases(proxy):
    inside = proxy.domain.sample(1, 5)[0]
    return {"centre": proxy.domain.centre, "inside": inside, "outside": inside + 0.03, "blank": [None, *inside[1:]]}


@pytest.fixture(scope="module")
def recalculated(proxy, cases, tmp_path_factory):
    """Each case typed in, saved with no computed values, and worked out by LibreOffice."""
    folder = tmp_path_factory.mktemp("workbooks")
    for name, levels in cases.items():
        book = openpyxl.load_workbook(io.BytesIO(workbook(proxy, "=title", "PVFB", key_rates=8)))
        for (cell,), level in zip(book["Proxy"][LEVELS], levels, strict=True):
            cell.value = level
        book.save(folder / f"{name}.xlsx")
    command = [program("soffice"), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    convert = ["--convert-to", "xlsx", "--outdir", folder / "done", *folder.glob("*.xlsx")]
    subprocess.run([*command, *convert], check=True, capture_output=True, timeout=300)
    return {name: openpyxl.load_workbook(folder / "done" / f"{name}.xlsx", data_only=True) for name in cases}


@pytest.mark.parametrize(("case", "flag"), [("inside", "yes"), ("outside", "NO")])
def test_libreoffice_recalculates_the_proxys_figures(proxy, cases, recalculated, case, flag):
    sheet, value, gradient = recalculated[case]["Proxy"], proxy.value(cases[case]), proxy.gradient(cases[case])
    assert sheet["B4"].value == pytest.approx(value, rel=1e-9)
    assert sheet["B5"].value == flag
    assert sheet["B7"].value == pytest.approx(-gradient[:8].sum() / value, rel=1e-9)
    assert [cell.value for (cell,) in sheet[DV01S]] == pytest.approx(gradient[:8] * 1e-4, rel=1e-9)
    assert sheet["D18"].value == pytest.approx(gradient[8], rel=1e-9)


def test_a_blank_rate_is_not_taken_as_zero(recalculated):
    sheet = recalculated["blank"]["Proxy"]
    assert (sheet["B4"].value, sheet["C12"].value) == ("#N/A", "#N/A")


def test_every_stored_value_is_what_its_formula_gives(proxy, recalculated):
    stored = openpyxl.load_workbook(io.BytesIO(workbook(proxy, "=title", "PVFB", key_rates=8)), data_only=True)
    assert (stored["Proxy"]["A1"].value, stored["Proxy"]["A18"].value) == ("=title", "=1+1")
    for sheet in stored:
        for own, theirs in zip(sheet.values, recalculated["centre"][sheet.title].values, strict=True):
            near = [
                pytest.approx(cell, rel=1e-9, abs=1e-9) if isinstance(cell, int | float) else cell for cell in theirs
            ]
            assert list(own) == near
