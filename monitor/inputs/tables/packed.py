"""The quick way through a long text file: its cells stay bytes in arrays, and only the distinct ones become text."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.inputs.tables.cells import Cell

Bytes = NDArray[np.uint8]
Indices = NDArray[np.intp]

_WORD = 8
_WIDEST = 64
_LINE_FEED, _QUOTE = b'\n"'
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], dtype="<u8")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Packed(Sequence[str]):
    """A column whose N cells are the spans from `starts` to `ends` in `data`, which is UTF-8."""

    def __init__(self, data: Bytes, starts: Indices, ends: Indices) -> None:
        self._data, self._starts, self._ends = data, starts, ends

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Packed(self._data, self._starts[index], self._ends[index])
        return self._data[self._starts[index] : self._ends[index]].tobytes().decode()

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self))) if self.matrix is None else iter(texts_of(self.matrix))

    @cached_property
    def matrix(self) -> Bytes | None:
        """A row of bytes for each cell, padded with zeros to whole words, (N, W); or None if a cell is too long."""
        starts = np.ascontiguousarray(self._starts)
        lengths = self._ends - starts
        if (longest := int(lengths.max(initial=1))) > _WIDEST:
            return None
        word_at = np.ndarray(len(self._data) - _WORD + 1, "<u8", self._data, strides=(1,))
        words = [
            word_at[offset:][starts] & _FIRST_BYTES.take(lengths - offset, mode="clip")
            for offset in range(0, longest, _WORD)
        ]
        return np.column_stack(words).view(np.uint8)


def packed_columns(block: str, delimiter: str, width: int) -> list[Packed] | None:
    """The columns of a block in which each line is a full row, or None for any other block.

    Quotation marks may only enclose whole cells, and each row needs a cell that starts with a visible character.
    """
    data = np.frombuffer(block.encode() + bytes(_WIDEST), dtype=np.uint8)
    line_ends = data == _LINE_FEED
    breaks = line_ends | (data == ord(delimiter))
    quotes = data == _QUOTE if '"' in block else None
    if quotes is not None:
        breaks &= ~np.logical_xor.accumulate(quotes)
    ends = np.flatnonzero(breaks)
    if len(ends) != width * np.count_nonzero(line_ends) or not line_ends[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    if quotes is not None:
        enclosed = quotes[starts] & quotes[ends - 1]
        if 2 * np.count_nonzero(enclosed) != np.count_nonzero(quotes):
            return None
        starts, ends = starts + enclosed, ends - enclosed
    lefts, rights = starts.reshape(-1, width), ends.reshape(-1, width)
    if not _visible(data, lefts[:, 0], rights[:, 0]).all() and not _visible(data, lefts, rights).any(axis=1).all():
        return None
    return [Packed(data, lefts[:, position], rights[:, position]) for position in range(width)]


def _visible(data: Bytes, starts: Indices, ends: Indices) -> NDArray[np.bool_]:
    return (ends > starts) & (data[starts] > ord(" ")) & (data[starts] <= ord("~"))


def texts_of(matrix: Bytes) -> list[str]:
    ended = np.column_stack([matrix, np.full(len(matrix), _LINE_FEED, dtype=np.uint8)])
    return ended.tobytes().translate(None, b"\0").decode().split("\n")[:-1]


def distinct_rows(matrix: Bytes) -> tuple[list[str], Indices]:
    """The distinct rows as text, and which of them each row is. Rows are sorted by a hash, which is then verified."""
    words = matrix.view(np.uint64)
    keys = words[:, 0]
    for word in words.T[1:]:
        keys = (keys ^ (keys >> np.uint64(29))) * _MIXER + word
    in_order = np.sort(keys)
    distinct = np.append(in_order[:1], in_order[1:][in_order[1:] != in_order[:-1]])
    codes = np.searchsorted(distinct, keys)
    examples = np.empty(len(distinct), dtype=np.intp)
    examples[codes] = np.arange(len(codes))
    if words.shape[1] > 1 and not np.array_equal(words.take(examples[codes], axis=0), words):
        return texts_of(matrix), np.arange(len(matrix))
    return texts_of(matrix[examples]), codes


def distinct_cells(cells: Sequence[Cell]) -> tuple[Sequence[Cell], Indices]:
    """The distinct cells of any column, and which of them each cell is."""
    if isinstance(cells, Packed) and cells.matrix is not None:
        return distinct_rows(cells.matrix)
    positions = {cell: position for position, cell in enumerate(dict.fromkeys(cells))}
    return list(positions), np.fromiter(map(positions.__getitem__, cells), np.intp, len(cells))


def digits_and_shapes(matrix: Bytes) -> tuple[NDArray[np.float64], Bytes]:
    """Each cell's digits as one whole number, and the cell with every digit but a leading zero made a 1.

    `$2,405.10` gives 240510 and `$1,111.11`. A column has few shapes, and a shape tells how to scale the digits.
    """
    by_place = matrix.T.copy()
    wholes, started = np.zeros(len(matrix)), np.zeros(len(matrix), dtype=bool)
    for place in by_place:
        digits = place - np.uint8(ord("0"))
        is_digit = digits < 10
        if is_digit.any():
            digits *= is_digit
            wholes *= is_digit * np.uint8(9) + np.uint8(1)
            wholes += digits
            place -= digits
            place += is_digit & (started | (digits > 0))
            started |= is_digit
    return wholes, np.ascontiguousarray(by_place.T)
