"""What the browser needs to value a block on a moved curve."""

from typing import Any

from monitor.opening import Opening
from monitor.reports.dashboard.facts import BlockFacts


def model_opening_id(block: BlockFacts) -> int:
    """The opening whose proxy valued the day. That is an earlier one, if it stands in for one that failed."""
    return block.opening.fallback_id or block.opening.id


def model_data(opening: Opening) -> dict[str, Any]:
    """The part that holds for a month. A proxy that failed validation is never handed out."""
    return {"proxy": opening.document.get("proxy") if opening.passed else None, "hessian": opening.hessian.tolist()}


def day_data(block: BlockFacts) -> dict[str, Any]:
    """The part that changes each day. Lists are in the order of `tenors`."""
    day, tenors = block.day, list(block.day.rates)
    by_tenor = {"rates": day.rates, "dv01": day.dv01, "assetDv01": day.asset_dv01}
    by_tenor["rebalancedDv01"] = block.rebalanced_dv01 or day.asset_dv01
    return {name: [figures[tenor] for tenor in tenors] for name, figures in by_tenor.items()} | {
        "date": day.date.isoformat(),
        "tenors": tenors,
        "drivers": list(day.drivers.items()),
        "method": day.method,
        "pvfb": day.pvfb,
        "assetValue": day.asset_value,
        "size": day.size,
        "assetSecondDerivative": day.asset_second_derivative,
        "assetsMatched": block.rebalanced_dv01 is None,
        "openingDate": block.opening.date.isoformat(),
        "openingRates": block.opening.rates,
    }
