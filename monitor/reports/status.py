"""A state in words, which pages may also colour."""

from typing import Literal, Self

Tone = Literal["good", "warning", "breach", "neutral"]

MARKS: dict[Tone, str] = {"good": "✓", "warning": "▲", "breach": "✕", "neutral": "○"}
"""A shape for each tone, so that none is told by colour alone."""


class Status(str):
    """Text for a table's cell. Outputs that know nothing of tones show it as any other text."""

    tone: Tone

    def __new__(cls, text: str, tone: Tone = "neutral") -> Self:
        status = super().__new__(cls, text)
        status.tone = tone
        return status

    @property
    def mark(self) -> str:
        return MARKS[self.tone]
