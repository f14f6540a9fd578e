"""A folder of files, each rewritten only when what it is made from has changed."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from monitor.files import write_atomically
from monitor.version import VERSION

FORMAT_VERSION = 1
_RECORD = ".editions.json"


def edition_of(*sources: object) -> str:
    """A short name for what a file is made from. A new version of the program changes every one."""
    return hashlib.sha256(repr((VERSION, FORMAT_VERSION, sources)).encode()).hexdigest()[:16]


def data_script(name: str, edition: str, content: object) -> str:
    """Data as a script, which is the one way in which a page opened from a file can load it."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return f"almwatch.receive({json.dumps(name)},{json.dumps(edition)},{text});\n"


class Site:
    """Made by `open_site`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: list[Path] = []
        self._recorded = self._read_record()
        self._editions: dict[str, list[object]] = {}
        self._errors: list[OSError] = []

    def keep(self, name: str, edition: str, make: Callable[[], str | bytes]) -> None:
        """Have this file in the site, calling `make` only if it is missing, cut short or of another edition."""
        path = self.folder / name
        self.files.append(path)
        if self._recorded.get(name) != [edition, _size(path)]:
            content = make()
            # Without its record, a refresh that is killed from here on is made again in full.
            (self.folder / _RECORD).unlink(missing_ok=True)
            try:
                write_atomically(path, content)
            except OSError as error:
                self._errors.append(error)
                return
        self._editions[name] = [edition, _size(path)]

    def keep_text(self, name: str, text: str) -> None:
        self.keep(name, edition_of(text), lambda: text)

    def finish(self) -> None:
        """Remove what the site no longer has, and record the rest."""
        wanted = set(self.files)
        for pattern in ("data/*.js", "csv/days-????-??.csv", "**/.*.part"):
            for path in set(self.folder.glob(pattern)) - wanted:
                path.unlink(missing_ok=True)
        if self._editions != self._recorded or not (self.folder / _RECORD).exists():
            write_atomically(self.folder / _RECORD, json.dumps({"version": FORMAT_VERSION, "files": self._editions}))
        if self._errors:
            raise self._errors[0]

    def _read_record(self) -> dict[str, list[object]]:
        try:
            return dict(json.loads((self.folder / _RECORD).read_bytes())["files"])
        except (OSError, ValueError, LookupError, TypeError):
            return {}


@contextmanager
def open_site(folder: Path) -> Iterator[Site]:
    """A file that cannot be replaced, as when Excel has it open, holds up no other. Its error is raised at the end."""
    site = Site(folder.resolve())
    yield site
    site.finish()


def _size(path: Path) -> int | None:
    return path.stat().st_size if path.is_file() else None
