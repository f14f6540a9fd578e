"""Files beyond the stated limits are refused, in a process that has far too little memory to read them."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from monitor.errors import InputError
from monitor.inputs.curves.reader import read_curves

MEGABYTE = 2**20
XML = '<?xml version="1.0"?>'
CAPPED = """
import json, resource, sys
from pathlib import Path
import python_calamine
from monitor.errors import InputError
from monitor.inputs.tables import xml_records
from monitor.inputs.curves.reader import read_curves
from monitor.inputs.tables.table import Column, read_table

in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 250 * 2**20,) * 2)
messages = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        read_curves(path) if "curve" in path.name else read_table(path, [Column("id", "id")], other_numbers=True)
    except InputError as error:
        messages[path.name] = str(error)
print(json.dumps(messages))
"""


def text(make):
    return lambda path: path.write_text(make())


def hollow(size):
    def write(path):
        path.touch()
        os.truncate(path, size)

    return write


def workbook(last_cell=(0, 0), megabytes=0, filler=b" "):
    def write(path):
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            sheet.write(0, 0, "id")
            sheet.write(*last_cell, 1)
        archive = zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
        with archive, archive.open("xl/worksheets/sheet2.xml", "w") as part:
            for _ in range(megabytes):
                part.write(filler * (MEGABYTE // len(filler)))

    return write


def header(first, count):
    return ",".join([first, *(f"{number}m" for number in range(1, count))]) + "\n"


OVERSIZED = {
    "size.csv": (hollow(1025 * MEGABYTE), "limit of 1,024 MB"),
    "curve size.csv": (hollow(65 * MEGABYTE), "limit of 64 MB"),
    "line.csv": (text(lambda: "x" * 3_000_000), "1,000,000 characters in a line"),
    "rows.csv": (text(lambda: "id,a\n" + "x,1\n" * 10_000_001), "10,000,000 rows"),
    "curve rows.csv": (text(lambda: "date,1y\n" + "2031-03-13,1\n" * 1_000_001), "1,000,000 rows"),
    "columns.csv": (text(lambda: header("id", 50_000)), "5,000 columns"),
    "short rows.csv": (text(lambda: header("id", 4_000) + "x,1\n" * 200_000), "far fewer cells"),
    "curve short rows.csv": (text(lambda: header("date", 1_500) + "2031-03-13,1\n" * 200_000), "5,000,000 cells"),
    "unpacked.xlsx": (workbook(megabytes=513), "512 MB unpacked"),
    "long text.xlsx": (workbook(megabytes=3), "characters in one XML element"),
    "far cell.xlsx": (workbook(last_cell=(1_000_000, 16_000)), "20,000,000 cells"),
    "entity.xlsx": (workbook(megabytes=1, filler=b'<!ENTITY a "b">'), "declares XML entities"),
    "curve deep.xml": (text(lambda: XML + "<a>" * 100_000), "50 levels"),
    "curve long tag.xml": (text(lambda: XML + "<a " + 'b="1" ' * 500_000), "characters in one XML element"),
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("the memory cap needs Linux")
    folder = tmp_path_factory.mktemp("oversized")
    for name, (write, _) in OVERSIZED.items():
        write(folder / name)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, folder], capture_output=True, text=True, cwd=Path(__file__).parents[3]
    )
    for path in folder.iterdir():
        path.unlink()
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_file_is_refused_under_a_memory_cap(refusals, name):
    assert OVERSIZED[name][1] in refusals[name]


@pytest.mark.parametrize("entity", ['"3.5"', 'SYSTEM "{rate}"'])
def test_xml_entities_are_not_expanded(tmp_path, entity):
    (tmp_path / "rate.txt").write_text("3.5")
    declaration = f"<!DOCTYPE a [<!ENTITY x {entity.format(rate=(tmp_path / 'rate.txt').as_uri())}>]>"
    (tmp_path / "a.xml").write_text(f"{XML}{declaration}<a><r><date>2031-03-13</date><Y10>&x;</Y10></r></a>")
    with pytest.raises(InputError, match="declares entities"):
        read_curves(tmp_path / "a.xml")
