"""What `almwatch check` finds: problems, warnings and control totals."""

import datetime as dt
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from monitor.errors import AlmwatchError, InputError, Problem
from monitor.inputs.tables.text import unreadable
from proxies.errors import ProxyError
from valuation.errors import ValuationError


@dataclass(frozen=True)
class BlockTotals:
    block: str
    date: dt.date
    files: dict[str, Path]
    totals: dict[str, float]


@dataclass(frozen=True)
class CurveTotals:
    file: Path
    days: int
    first: dt.date
    last: dt.date
    tenors: list[str]


@dataclass(frozen=True)
class AssetTotals:
    file: Path
    block: str
    date: dt.date
    market_value: float


@dataclass
class Findings:
    """A file that serves several blocks or months is read for each, but what is wrong with it is said once."""

    blocks: list[BlockTotals] = field(default_factory=list)
    curves: list[CurveTotals] = field(default_factory=list)
    assets: list[AssetTotals] = field(default_factory=list)
    _warnings: dict[str, None] = field(default_factory=dict)
    _unlisted: dict[tuple[Problem, ...], int] = field(default_factory=dict)
    """For the problems that a reader listed, how many more it only counted."""

    @property
    def problems(self) -> list[Problem]:
        return list(dict.fromkeys(problem for listed in self._unlisted for problem in listed))

    @property
    def problem_count(self) -> int:
        return len(self.problems) + sum(self._unlisted.values())

    @property
    def warnings(self) -> list[str]:
        return list(self._warnings)

    def add(self, problem: Problem) -> None:
        self._unlisted[problem,] = 0

    def warn(self, *warnings: str) -> None:
        self._warnings |= dict.fromkeys(warnings)

    @contextmanager
    def noting(self, subject: str | Path | None = None) -> Iterator[None]:
        """Note a failure and go on. `subject` is what to blame for one that names no file."""
        try:
            yield
        except InputError as error:
            placed = tuple(each if each.file else Problem(each.cause, subject) for each in error.problems)
            self._unlisted[placed] = error.count - len(placed)
        except (AlmwatchError, ValuationError, ProxyError) as error:
            self.add(Problem(str(error), subject))
        except OSError as error:
            self.add(unreadable(Path(error.filename) if error.filename else subject, error))

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Take the readers' warnings, which would otherwise go to the log."""

        def take(record: logging.LogRecord) -> bool:
            self.warn(record.getMessage())
            return False

        logger = logging.getLogger("almwatch.inputs")
        logger.addFilter(take)
        try:
            yield
        finally:
            logger.removeFilter(take)
