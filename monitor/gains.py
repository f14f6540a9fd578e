"""Where a period's gain came from, for a block that held its opening static hedge and total-return asset."""

from dataclasses import dataclass

from monitor.liability import Valuation


@dataclass(frozen=True)
class Gains:
    """In currency. Unlike breakage, positive is a gain."""

    total_return: float
    convexity: float
    parameters: float

    @property
    def total(self) -> float:
        return self.total_return + self.convexity + self.parameters


def sources_of_gain(
    opening: Valuation,
    closing: Valuation,
    hedge_at_close: float,
    index_return: float,
    years: float,
    parameter_change: float,
) -> Gains:
    """With W the opening total-return part:

        total return = W·(index return − hurdle·years)
        convexity    = (the opening hedge on the closing curve + W) − the closing value
        parameters   = −(the rise in value from the change of parameters)

    `closing` is on the opening's cash flows and scenarios. The opening hedge is one that the closing programme could
    have chosen, so convexity is never negative.
    """
    invested = opening.total_return_value or 0.0
    return Gains(
        total_return=invested * (index_return - (opening.hurdle or 0.0) * years),
        convexity=hedge_at_close + invested - closing.pvfb,
        parameters=-parameter_change,
    )
