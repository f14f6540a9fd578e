"""XML in which each record is an element with one child per column, as in the US Treasury's feed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import StringIO
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.sax import make_parser

from monitor.inputs import limits
from monitor.inputs.cells import Batch, Row, batch_of
from monitor.inputs.text import Content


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


@dataclass
class _Element:
    name: str
    line: int
    fields: dict[str, str] = field(default_factory=dict)
    has_grandchildren: bool = False


class _Collector(ContentHandler):
    """Keeps the elements whose children all hold plain text."""

    def __init__(self, content: Content, locator: Locator) -> None:
        super().__init__()
        self.records: list[_Element] = []
        self._content, self._place = content, locator
        self._open: list[_Element] = []
        self._text = StringIO()
        self._elements = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._open.append(_Element(name.rpartition(":")[2], self._place.getLineNumber() or 1))
        self._text = StringIO()
        self._elements += 1
        if len(self._open) > limits.XML_DEPTH:
            raise limits.exceeded(self._content.name, limits.XML_DEPTH, "levels of XML", self._open[-1].line)
        if self._elements > limits.XML_ELEMENTS:
            raise limits.exceeded(self._content.name, limits.XML_ELEMENTS, "XML elements")

    def characters(self, content: str) -> None:
        self._text.write(content)

    def endElement(self, name: str) -> None:
        element = self._open.pop()
        if len(element.fields) > 1 and not element.has_grandchildren:
            self.records.append(element)
        if self._open and (element.fields or element.has_grandchildren):
            self._open[-1].has_grandchildren = True
        elif self._open:
            self._open[-1].fields[element.name] = self._text.getvalue().strip()


def _records(content: Content, encoding: str) -> list[_Element]:
    parser = make_parser()
    collector = _Collector(content, parser)
    parser.setContentHandler(collector)
    try:
        with content.open_text(encoding) as stream:
            parser.feed(stream.read(limits.MEGABYTE).lstrip())
            while block := stream.read(limits.MEGABYTE):
                parser.feed(block)
        parser.close()
    except DefusedXmlException:
        raise content.refusal("this XML declares entities or refers to other files, and is not read.") from None
    except SAXParseException as error:
        raise content.refusal(f"the XML is broken: {error.getMessage()}.", error.getLineNumber()) from None
    commonest = [name for name, _ in Counter(record.name for record in collector.records).most_common(1)]
    return [record for record in collector.records if record.name in commonest]
