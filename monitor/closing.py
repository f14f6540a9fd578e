"""A block's month end: the check against the full model, and the bridge to the next opening."""

import datetime as dt
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Closing:
    block: str
    month: str
    date: dt.date
    opening_id: int
    next_opening_id: int
    pvfb: float
    """The month's last daily figure."""
    full_pvfb: float | None
    """The full model on the closing curve with the opening policies; None where it cannot be run."""
    full_std_error: float | None
    bridge: dict[str, float | None]
    """`proxy_error`, `time_and_policies` and `assumptions`, which sum from `pvfb` to `next_pvfb`.

    Where the full model cannot be run, `time_and_policies` holds the whole difference and the others are None.
    """
    next_pvfb: float
    provisional: bool
    """Whether the next opening rests on an earlier month's file."""
    replay: list[dict[str, Any]]
    """What each rebalancing rule would have cost over the month."""
    economic_capital: dict[str, Any] | None
    gains: dict[str, float] | None
    """For static control with a total-return index: the month's gain by source."""
