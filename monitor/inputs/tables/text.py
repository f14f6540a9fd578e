"""Bytes to text: by byte-order mark, then UTF-8, then the configured encoding or Windows-1252."""

import codecs
import io
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TextIO

from monitor.errors import InputError, Problem
from monitor.inputs import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SNIFFED_BYTES = 4096
_NAME_THE_ENCODING = (
    "If it is a text file, name its encoding with --encoding, or with encoding under [reading] or [curves.reading] "
    "in the settings."
)


@dataclass(frozen=True)
class Content:
    """A file on disk, or a download that is held in `data`. Either can be read more than once."""

    name: Path | str
    data: bytes | None = None

    def open(self) -> BinaryIO:
        return Path(self.name).open("rb") if self.data is None else io.BytesIO(self.data)

    def open_text(self, encoding: str) -> TextIO:
        """Every kind of line end reads as a line feed."""
        return io.TextIOWrapper(self.open(), encoding)

    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(_SNIFFED_BYTES)

    def count_lines(self) -> int:
        with self.open() as stream:
            return sum(block.count(b"\n") for block in iter(lambda: stream.read(limits.MEGABYTE), b""))

    def refusal(self, cause: str, line: int | None = None, column: str | None = None) -> InputError:
        return InputError(Problem(cause, self.name, line, column))


def file_content(path: Path, most_bytes: int = limits.FILE_BYTES) -> Content:
    """A file that is there, can be read and is not too large."""
    content = Content(path)
    try:
        if path.exists() and not path.is_file():
            raise content.refusal("this is not a file.")
        if path.stat().st_size > most_bytes:
            raise limits.exceeded(path, most_bytes // limits.MEGABYTE, "MB for such a file")
        content.start()
    except OSError as error:
        raise InputError(unreadable(path, error)) from None
    return content


def unreadable(path: Path | str | None, error: OSError) -> Problem:
    if isinstance(error, FileNotFoundError):
        return Problem("there is no such file.", path)
    return Problem(f"the file cannot be read: {error.strerror}.", path)


def read_text(path: Path) -> str:
    """The whole of a small text file, however it was saved."""
    content = file_content(path, limits.TEXT_FILE_BYTES)
    with content.open_text(find_encoding(content, remedy="Save it as UTF-8.")) as stream:
        return stream.read()


def find_encoding(content: Content, configured: str | None = None, remedy: str = _NAME_THE_ENCODING) -> str:
    """An encoding in which the whole content is text.

    Valid UTF-8 is all but never anything else, so it goes before a configured code page: one setting then serves a
    workspace whose files come from several systems.
    """
    start = content.start()
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None) or _bare_utf16(start)
    candidates = [marked] if marked else ["utf-8", configured or "cp1252"]
    for encoding in candidates:
        if (line := _first_bad_line(content, encoding)) is None:
            return encoding
    raise content.refusal(f"this is not text in {' or '.join(dict.fromkeys(candidates))}. {remedy}", line)


def _bare_utf16(start: bytes) -> str | None:
    """Without a mark, UTF-16 shows as a zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_bad_line(content: Content, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    with content.open() as stream:
        while True:
            block = stream.read(limits.MEGABYTE)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                return line + block.count(b"\n", 0, getattr(error, "start", 0))
            if "\0" in text:
                return line + text.count("\n", 0, text.index("\0"))
            if not block:
                return None
            line += text.count("\n")
