"""The sweep back through one policy's months, which gives its slope to every discount factor and reference rate.

The fund is a product of monthly factors, so the slope to the logarithm of any of them is the value of the benefits that
follow it. "Persistency" here is the logarithm of the share of policies that do not surrender in a month.
"""

from typing import Any

from valuation.liabilities.annuity.lanes import Lanes, add_to, everywhere, if_above, inlined, load, store
from valuation.liabilities.annuity.policies import Behaviour
from valuation.scenarios.hull_white import MONTH

# The rows that each month leaves on the tape.
PAID = 0  # the month's discounted benefits
SAVED = 1  # −∂paid/∂persistency
BY_LEAD = 2  # ∂persistency/∂(credited − reference)
CARRIED_FLOOR = 3  # last month's floor with its interest, as a share of account value
# Written only in a policy year whose surrender value depends on rates.
BY_CASH = 4  # ∂persistency/∂(surrender value)
SURRENDERED = 5  # ∂paid/∂(surrender value)
CASH_BY_RATE = 6  # ∂(surrender value)/∂reference
FLOOR_BINDS = 7  # 1 or 0
# Written only in the first month of each policy year.
CREDITED = 8
FLOOR_GROWTH = 9
TAPE_ROWS = 10


@inlined
def sweep_back(point: Any, product: Any, rules: Behaviour, maturity: Lanes, recording: Any, slopes: Any) -> None:
    """Add to the slopes. `maturity` is the discounted maturity benefit."""
    tape, cash_moves, _ = recording
    by_log_discount, by_reference = slopes
    later, by_credited, by_floor = maturity, everywhere(0.0), everywhere(0.0)
    add_to(by_log_discount, point.term - 1, maturity)
    end = point.term
    while end > 0:
        start = max(end - 1 - (point.months_in_force + end - 1) % 12, 0)
        credited, floor_growth = load(tape, start * TAPE_ROWS + CREDITED), load(tape, start * TAPE_ROWS + FLOOR_GROWTH)
        by_log_growth, moves = everywhere(0.0), cash_moves[start]
        for month in range(end - 1, start - 1, -1):
            row = month * TAPE_ROWS
            by_persistency = later - load(tape, row + SAVED)
            by_lead = by_persistency * load(tape, row + BY_LEAD)
            by_rate = load(by_reference, month) - by_lead
            if moves:
                by_cash = load(tape, row + SURRENDERED) + by_persistency * load(tape, row + BY_CASH)
                by_rate += by_cash * load(tape, row + CASH_BY_RATE)
                by_floor += by_cash * load(tape, row + FLOOR_BINDS)
            store(by_reference, month, by_rate)
            paid = load(tape, row + PAID)
            add_to(by_log_discount, month, paid)
            later += paid
            by_credited += by_lead
            by_log_growth += later - by_floor * load(tape, row + CARRIED_FLOOR)
            by_floor *= floor_growth
        if start > 0 and point.months_in_force + start >= product.guarantee_months:
            by_credited += by_log_growth * MONTH / (1.0 + credited)
            by_moved = if_above(credited, point.guaranteed, by_credited, 0.0)
            add_to(by_reference, start - 1, rules.speed * by_moved)
            by_credited = (1 - rules.speed) * by_moved
        end = start
