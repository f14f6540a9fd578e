"""Who is told of which steps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import Protocol

from monitor.alerts.policy import CALLS_FOR_ACTION, Step


class Reader(Protocol):
    @property
    def address(self) -> str: ...
    @property
    def level(self) -> str: ...
    @property
    def all_clear(self) -> bool: ...


def route(
    steps: Sequence[Step],
    operations: Sequence[Reader],
    by_block: Mapping[str, Sequence[Reader]],
    already_told: Set[tuple[int, str]] = frozenset(),
) -> dict[str, list[Step]]:
    """By address, the steps of that recipient's one email. Good news goes along with bad, and alone only on request."""
    told: dict[str, dict[int, Step]] = defaultdict(dict)
    worth_an_email = set()
    for step in steps:
        for reader in _audience(step, operations, by_block):
            if _concerns(step, reader) and (step.id, reader.address) not in already_told:
                told[reader.address][step.id] = step
                all_clear = step.state == (
                    "eased" if reader.level == "breach" and step.level == "warning" else "resolved"
                )
                if step.state in CALLS_FOR_ACTION or (all_clear and reader.all_clear):
                    worth_an_email.add(reader.address)
    return {address: list(its.values()) for address, its in told.items() if address in worth_an_email}


def _audience(step: Step, operations: Sequence[Reader], by_block: Mapping[str, Sequence[Reader]]) -> list[Reader]:
    """Limits go to the block, workspace-wide conditions to operations, and a block's conditions to both.

    Where one of the two lists has nobody who takes alerts, the other stands in.
    """
    staff = [reader for reader in operations if reader.level != "none"]
    blocks = by_block.values() if step.alert.block is None else [by_block.get(step.alert.block, ())]
    managers = [reader for readers in blocks for reader in readers if reader.level != "none"]
    if step.alert.block is None:
        return staff or managers
    return (managers or staff) if step.reading else managers + staff


def _concerns(step: Step, reader: Reader) -> bool:
    if step.state == "acknowledged":
        return False
    return reader.level == "warning" or step.level == "breach" or step.state == "eased"
