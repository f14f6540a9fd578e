"""`capital adequacy` and `capital factors`, which run a block's cash flows off and need no curve."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from pydantic import ValidationError

from jobs.analysis.subject import fixed_flows, heading_of, opening_cautions
from jobs.cli import output
from jobs.cli.figures import ChartOption, number_option, parse_amount, rate_option, save_chart, wrote
from jobs.cli.options import OneBlockOption, seed_option
from jobs.cli.reading import reads_files
from jobs.cli.subject import Date, Liabilities, workspace_at
from monitor.errors import InputError, suggestion
from monitor.inputs.cashflows import read_cashflows
from monitor.inputs.options import ReadOptions
from monitor.opening import Opening
from monitor.reports import adequacy as shown
from valuation.capital.adequacy import EQUITY_SHARES, Returns
from valuation.capital.factors import CapitalFactors, factor_capital, run_off
from valuation.liabilities.cashflows import CashFlows

if TYPE_CHECKING:
    from jobs.settings.model import BlockSettings

_FACTOR_HELP = f"Change a factor: {', '.join(CapitalFactors.model_fields)}. Repeat it for each."


@reads_files
def adequacy(
    context: typer.Context,
    reading: ReadOptions,
    block: OneBlockOption = None,
    date: Date = None,
    cashflows: Liabilities = None,
    assets: Annotated[float | None, number_option("--assets", "The starting assets. By default the block's.")] = None,
    equity_share: Annotated[
        list[float] | None,
        number_option("--equity-share", "Of a mix with illustrative returns. By default, six mixes."),
    ] = None,
    mean_return: Annotated[
        float | None, rate_option("--mean-return", "Your own mean return, μ, in place of the mixes.")
    ] = None,
    volatility: Annotated[float | None, rate_option("--volatility", "The volatility, σ, of that return.")] = None,
    reserve_rate: Annotated[
        float | None, rate_option("--reserve-rate", "Test against the reserve at this rate, not against zero.")
    ] = None,
    level: Annotated[float, rate_option("--level", "The level of VaR and CTE.")] = 0.95,
    paths: Annotated[int, typer.Option(min=100, max=5_000_000, help="The number of random paths.")] = 20_000,
    seed: Annotated[int, seed_option("The random seed.")] = 1,
    chart: ChartOption = None,
) -> None:
    """Give the chance that the assets run out, and the starting assets needed at a VaR and a CTE level."""
    from jobs.analysis import solvency

    mixes = _mixes(equity_share or [], mean_return, volatility)
    notes = ["The returns are illustrative; give your own with --mean-return and --volatility."] * (None not in mixes)
    if cashflows and block:
        raise InputError("Give --block or --cashflows, not both.")
    flows: CashFlows | None
    if cashflows:
        flows, heading = read_cashflows(cashflows, date, reading), _file_heading(cashflows, date)
    else:
        _, opening, held, cautions = _opening(context.obj, block, date, "give --cashflows")
        flows, heading, assets = fixed_flows(opening), heading_of(opening), held if assets is None else assets
        notes += cautions
    if flows is None:
        raise InputError(
            f'The cash flows of "{heading["block"]}" depend on rates, and this test needs fixed ones. Give a '
            "projection with --cashflows, or see `almwatch capital economic`."
        )
    notes += ["Give the starting --assets for the chance of a shortfall."] * (assets is None)
    document = solvency.adequacy(flows, mixes, assets, reserve_rate=reserve_rate, level=level, paths=paths, seed=seed)
    document = heading | document | {"notes": notes}
    files = save_chart(chart, lambda file_type: shown.adequacy_chart(document, file_type))
    output.emit(document | {"files": files}, shown.adequacy_table(document), *notes, wrote(files))


def _mixes(shares: list[float], mean: float | None, volatility: float | None) -> dict[float | None, Returns]:
    if mean is None and volatility is None:
        return {share: Returns.illustrative(share) for share in shares or EQUITY_SHARES}
    if mean is None or volatility is None or shares:
        raise InputError("Give --mean-return and --volatility together, and then no --equity-share.")
    return {None: Returns(mean, volatility)}


@reads_files
def factors(
    context: typer.Context,
    reading: ReadOptions,
    block: OneBlockOption = None,
    date: Date = None,
    premium_cashflows: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Premiums, in place of a block.")
    ] = None,
    claim_cashflows: Annotated[Path | None, typer.Option(metavar="FILE", help="The claims that go with them.")] = None,
    reserve_rate: Annotated[float, rate_option("--reserve-rate", "The annual rate behind the reserve.")] = 0.04,
    earned_rate: Annotated[float, rate_option("--earned-rate", "The annual rate that the assets earn.")] = 0.05,
    reserves: Annotated[
        float | None, number_option("--reserves", "One year's reserves, in place of a run-off.")
    ] = None,
    premium: Annotated[float | None, number_option("--premium", "That year's premium.")] = None,
    claims: Annotated[float | None, number_option("--claims", "That year's claims.")] = None,
    assets: Annotated[float | None, number_option("--assets", "Its assets; by default reserves plus capital.")] = None,
    profit: Annotated[float | None, number_option("--profit", "Its profit, for the return on capital.")] = None,
    factor: Annotated[list[str] | None, typer.Option(metavar="NAME=VALUE", help=_FACTOR_HELP)] = None,
    chart: ChartOption = None,
) -> None:
    """Give factor-based capital for long-term care, and the return on it.

    It runs off a long-term-care block or two files of cash flows, or takes one year's amounts as typed.
    A block's factors are those of its [blocks.capital_factors].
    """
    from jobs.analysis import solvency

    chosen, notes = _factors(CapitalFactors(), factor or []), list[str]()
    if any(amount is not None for amount in (reserves, premium, claims, assets, profit)):
        if (
            reserves is None
            or premium is None
            or claims is None
            or any((block, premium_cashflows, claim_cashflows, chart))
        ):
            raise InputError("For one year, give --reserves, --premium and --claims, and no block, files or chart.")
        document = solvency.factor_year(factor_capital(chosen, reserves, premium, claims, assets), profit)
    else:
        if premium_cashflows and claim_cashflows and not block:
            heading = _file_heading(claim_cashflows, date)
            streams = tuple(read_cashflows(path, date, reading) for path in (premium_cashflows, claim_cashflows))
        elif premium_cashflows or claim_cashflows:
            raise InputError("Give --premium-cashflows and --claim-cashflows together, and then no --block.")
        else:
            settings, opening, _, notes = _opening(context.obj, block, date, "give --reserves, --premium and --claims")
            heading, streams = heading_of(opening), solvency.care_streams(opening)
            chosen = _factors(settings.capital_factors, factor or [])
        years = run_off(chosen, *streams, reserve_rate=reserve_rate, earned_rate=earned_rate)
        document = heading | {"reserve_rate": reserve_rate, "earned_rate": earned_rate} | solvency.factor_years(years)
    notes += ["The default factors are illustrative, and are no regulator's."] * (chosen == CapitalFactors())
    document |= {"factors": chosen.model_dump(), "notes": notes}
    files = save_chart(chart, lambda file_type: shown.factor_chart(document, file_type))
    output.emit(document | {"files": files}, *shown.factor_tables(document), *notes, wrote(files))


def _factors(settings: CapitalFactors, typed: list[str]) -> CapitalFactors:
    changed, known = settings.model_dump(), CapitalFactors.model_fields
    for pair in typed:
        name, _, figure = (part.strip() for part in pair.partition("="))
        if name not in known:
            raise InputError(f'--factor: there is no factor "{name}".{suggestion(name, known)}')
        changed[name] = parse_amount(figure)
    try:
        return CapitalFactors(**changed)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            f"--factor {''.join(map(str, first['loc']))}: {first['msg'].removeprefix('Value error, ')}."
        ) from None


def _opening(
    root: Path, block: str | None, date: dt.date | None, alternative: str
) -> tuple["BlockSettings", Opening, float | None, list[str]]:
    """The block, its last opening, from which its cash flows are timed, its assets then if known, and any cautions."""
    from jobs.analysis.capital import last_opening
    from jobs.analysis.standing import standing_on

    with workspace_at(root, alternative) as workspace:
        chosen = workspace.block(block)
        opening = last_opening(workspace, chosen, date)
        standing = standing_on(workspace, chosen, opening.date)
    if standing.assets.matched:
        return chosen, opening, opening.totals.get("assets"), opening_cautions(opening)
    cautions = list(dict.fromkeys([*opening_cautions(opening), *standing.cautions]))
    return chosen, opening, standing.asset_value(standing.market.rates), cautions


def _file_heading(path: Path, date: dt.date | None) -> dict[str, Any]:
    return {"name": path.name, "block": None, "date": date and str(date)}
