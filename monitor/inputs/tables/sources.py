"""Opens a file by what it holds, whatever its name says, and finds the sheet that has the table."""

import re
from collections.abc import Callable
from typing import TypeVar

from monitor.errors import InputError, Problem
from monitor.inputs.options import ReadOptions
from monitor.inputs.tables.cells import Source
from monitor.inputs.tables.delimited import DelimitedText
from monitor.inputs.tables.text import Content, find_encoding
from monitor.inputs.tables.workbook import is_workbook, sheets

Layout = TypeVar("Layout")


class NoTableError(InputError):
    """The sheet or file holds no table of the kind that is sought."""


def open_table(content: Content, options: ReadOptions, find: Callable[[Source], Layout]) -> tuple[Source, Layout]:
    """The one source in the file in which `find` raises no NoTableError, and what it found there."""
    if not is_workbook(content):
        text = _text_source(content, options)
        return text, find(text)
    found, misses = [], []
    for sheet in sheets(content, options.sheet):
        try:
            found.append((sheet, find(sheet)))
        except NoTableError as miss:
            misses.append(miss)
    if len(found) > 1:
        names = ", ".join(f'"{sheet.name}"' for sheet, _ in found)
        raise content.refusal(f"the sheets {names} could each be meant. {options.remedy('sheet', 'NAME')}")
    if not found:
        nearest = min(misses, key=lambda miss: (miss.problems[0].line is None, miss.count), default=None)
        raise nearest or NoTableError(Problem("the workbook has no visible sheet.", content.name))
    return found[0]


def _text_source(content: Content, options: ReadOptions) -> Source:
    from monitor.inputs.tables.xml_records import XmlRecords

    encoding = find_encoding(content, options.encoding)
    start = content.start().decode(encoding, errors="ignore").lstrip()
    if re.match(r"(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body)\b", start, re.I | re.S):
        raise content.refusal("this is a web page, not a table. A download may have failed.")
    if re.match(r"<(\?xml|!|\w+[^>]*xmlns|\w+>\s*<)", start):
        return XmlRecords(content, encoding)
    return DelimitedText(content, encoding)
