"""Each day's drivers besides rates, from the file that the settings name."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable
from pathlib import Path

from jobs.settings.model import Settings
from monitor.errors import InputError, Problem


class DriverBook:
    """Reads the file when a driver is first asked for, so a workspace with no drivers needs none."""

    def __init__(self, root: Path, settings: Settings) -> None:
        self._root, self._settings = root, settings
        self._series: dict[str, list[tuple[dt.date, float]]] = {}

    @property
    def _path(self) -> Path:
        if self._settings.drivers is None:
            raise InputError(
                "A stored month has drivers besides rates; name their daily file in the `drivers` setting."
            )
        return self._root / self._settings.drivers

    def _read(self, name: str) -> None:
        from monitor.inputs.drivers import read_drivers

        in_settings = {other for block in self._settings.blocks for other in block.liabilities.driver_names()}
        self._series |= read_drivers(self._path, sorted({name, *in_settings}), self._settings.reading)
        if name not in self._series:
            raise InputError(Problem(f'there is no column for the driver "{name}".', self._path))

    def on(self, date: dt.date, names: Iterable[str]) -> tuple[dict[str, float], list[str]]:
        """The levels on this date, and a note for each one that is carried from an earlier date."""
        levels, carried = {}, []
        for name in sorted(names):
            if name not in self._series:
                self._read(name)
            series = self._series[name]
            known = bisect_right(series, date, key=lambda point: point[0])
            if not known:
                raise InputError(Problem(f"there is no value on or before {date}.", self._path, column=name))
            quoted_on, levels[name] = series[known - 1]
            if quoted_on != date:
                carried.append(f"the driver {name} is carried from {quoted_on}")
        return levels, carried
