"""XML in which each record is an element with a child or an attribute for each column, as in Treasury's feeds."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO
from itertools import islice
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.sax import make_parser

from monitor.inputs import limits
from monitor.inputs.tables.cells import Batch, Row, batch_of
from monitor.inputs.tables.dates import is_date
from monitor.inputs.tables.numbers import is_number
from monitor.inputs.tables.text import Content
from monitor.inputs.tenor_names import find_tenor

_MOST_INHERITED = 30


class XmlRecords:
    """The records as rows, under a header of their children's names."""

    name = ""
    hides_percent = False
    delimiter = " "

    def __init__(self, content: Content, encoding: str) -> None:
        records = _records(content, encoding)
        names = list(dict.fromkeys(name for record in records for name in record.fields))
        if len(names) > limits.COLUMNS:
            raise limits.exceeded(content.name, limits.COLUMNS, "columns")
        self._names, self._records = names, records

    def rows(self) -> Iterator[Row]:
        if self._names:
            yield Row(0, list(self._names))
        for record in self._records:
            yield Row(record.line, [record.fields.get(name, "") for name in self._names])

    def batches(self, after: int, width: int) -> Iterator[Batch]:
        yield batch_of([row for row in self.rows() if row.line > after], width)


@dataclass(slots=True)
class _Element:
    name: str
    line: int
    parent: "_Element | None"
    fields: dict[str, str]
    has_children: bool = False
    has_grandchildren: bool = False

    def inherit(self) -> None:
        """A record's date, or its tenor, may stand in an element around it."""
        is_dated, outer = any(map(is_date, self.fields.values())), self.parent
        while outer:
            fields = list(islice(outer.fields.items(), _MOST_INHERITED))
            dates = {} if is_dated else {name: text for name, text in fields if not is_number(text) and is_date(text)}
            self.fields = dates | {name: text for name, text in fields if find_tenor(text)} | self.fields
            is_dated, outer = is_dated or bool(dates), outer.parent


class _Collector(ContentHandler):
    """Keeps the elements that have fields, and whose children all hold plain text."""

    def __init__(self, content: Content, locator: Locator) -> None:
        super().__init__()
        self.records: list[_Element] = []
        self._content, self._place = content, locator
        self._open: list[_Element] = []
        self._text = StringIO()
        self.elements = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        fields = {key: text for key, text in attrs.items() if ":" not in key and key != "xmlns"}
        parent = self._open[-1] if self._open else None
        self._open.append(_Element(name.rpartition(":")[2], self._place.getLineNumber() or 1, parent, fields))
        self._text = StringIO()
        self.elements += 1 + len(fields)
        if len(self._open) > limits.XML_DEPTH:
            raise limits.exceeded(self._content.name, limits.XML_DEPTH, "levels of XML", self._open[-1].line)
        if self.elements > limits.XML_ELEMENTS:
            raise limits.exceeded(self._content.name, limits.XML_ELEMENTS, "XML elements and attributes")

    def characters(self, content: str) -> None:
        self._text.write(content)

    def endElement(self, name: str) -> None:
        element = self._open.pop()
        text = "" if element.has_children else self._text.getvalue().strip()
        if element.fields and text:
            element.fields.setdefault("value", text)
        if element.fields and not element.has_grandchildren:
            self.records.append(element)
        if parent := element.parent:
            parent.has_children = True
            parent.has_grandchildren |= element.has_children
            if not element.has_children:
                parent.fields[element.name] = text


def _records(content: Content, encoding: str) -> list[_Element]:
    parser = make_parser()
    collector = _Collector(content, parser)
    parser.setContentHandler(collector)
    try:
        with content.open_text(encoding) as stream:
            for number, block in enumerate(iter(lambda: stream.read(limits.LINE_CHARACTERS), "")):
                if number * limits.LINE_CHARACTERS > limits.XML_BYTES:
                    raise limits.exceeded(content.name, limits.XML_BYTES // limits.MEGABYTE, "MB of XML")
                elements = collector.elements
                parser.feed(block if number else block.lstrip())
                if len(block) == limits.LINE_CHARACTERS and collector.elements == elements:
                    raise limits.exceeded(content.name, limits.LINE_CHARACTERS, "characters in one XML element")
        parser.close()
    except DefusedXmlException:
        raise content.refusal("this XML declares entities or refers to other files, and is not read.") from None
    except SAXParseException as error:
        raise content.refusal(f"the XML is broken: {error.getMessage()}.", error.getLineNumber()) from None
    with_numbers = (record.name for record in collector.records if any(map(is_number, record.fields.values())))
    commonest = [name for name, _ in Counter(with_numbers).most_common(1)]
    records = [record for record in collector.records if record.name in commonest]
    for record in records:
        record.inherit()
    return records
