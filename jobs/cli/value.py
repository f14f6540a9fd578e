"""`value` and `calibrate`: the full model, and the proxy fitted to it."""

import datetime as dt
from typing import Annotated, Any

import typer

from jobs.cli import output
from jobs.cli.follow_up import follow_up
from jobs.cli.options import BlockOption, SeedOption, date_option
from jobs.daily.months import is_opening_date
from jobs.daily.openings import (
    FAILED_VALIDATION,
    UnusableProxyError,
    calibrate,
    load_model,
    market_on,
    recipe_for,
    stored_as,
)
from jobs.settings.model import BlockSettings
from jobs.workspace import Workspace, open_workspace
from monitor.errors import InputError
from monitor.reports.table import NUMBER, WHOLE, Cell, Column, Style, Table
from valuation.types import BP, Array

MOST_PATHS = 2**24


def value(
    context: typer.Context,
    date: Annotated[dt.date, date_option("--date", "The date that the policies are valued as at.")],
    curve_date: Annotated[dt.date | None, date_option("--curve-date", "Use the curve of this date.")] = None,
    paths: Annotated[int | None, typer.Option(min=2, max=MOST_PATHS, help="The number of random paths.")] = None,
    seed: SeedOption = None,
    key_rates: Annotated[bool, typer.Option("--key-rates", help="Work out the key-rate DV01s too.")] = False,
    block: BlockOption = None,
) -> None:
    """Value the liabilities with the full model, and store nothing."""
    with open_workspace(context.obj) as workspace:
        found = [
            _full_value(workspace, each, date, curve_date or date, paths, seed, key_rates)
            for each in workspace.blocks(block)
        ]
    blocks = [each for each in found if each]
    if not blocks:
        raise InputError("almwatch cannot run a vendor's model; `almwatch what-if` values its proxy.")
    total = sum(each["pvfb"] for each in blocks)
    title = f"Full model as at {date}, on the curve of {curve_date or date}, in {workspace.settings.currency}"
    notes = [f"{each['block']}: provisional, as {reason}." for each in blocks for reason in each["provisional_reasons"]]
    notes += ["Blocks with a vendor's model are left out."] * (len(blocks) < len(found))
    output.emit(
        {"date": date, "curve_date": curve_date or date, "blocks": blocks, "total_pvfb": total},
        _value_table(title, blocks, total),
        _dv01_table(blocks) if key_rates else "",
        *notes,
        workspace.settings.notice,
    )


def _full_value(
    workspace: Workspace,
    block: BlockSettings,
    date: dt.date,
    curve_date: dt.date,
    paths: int | None,
    seed: int | None,
    key_rates: bool,
) -> dict[str, Any] | None:
    market, recipe = market_on(workspace, block, curve_date), recipe_for(workspace, block, date, curve_date)
    model = load_model(workspace, recipe)
    full = model.value(market, paths=paths, seed=seed, key_rates=key_rates)
    if full is None:
        return None

    def by_tenor(values: Array | None) -> dict[str, float]:
        return {} if values is None else dict(zip(workspace.spec.key_tenors, values.tolist(), strict=True))

    return {
        "block": block.name,
        "pvfb": full.pvfb,
        "std_error": full.std_error,
        "account_value": model.totals.get("account_value"),
        "dv01": by_tenor(full.dv01),
        "dv01_std_error": by_tenor(full.dv01_std_error),
        "duration": None if full.dv01 is None else -float(full.dv01.sum()) / full.pvfb / BP,
        "totals": model.totals,
        "provisional_reasons": recipe.provisional_reasons,
    }


def _value_table(title: str, blocks: list[dict[str, Any]], total: float) -> Table:
    columns = [Column("Block"), *(Column(name, WHOLE) for name in ("PVFB", "Standard error", "Account value"))]
    fields = ("block", "pvfb", "std_error", "account_value", "duration")
    rows = [[each[field] for field in fields] for each in blocks]
    several = len(blocks) > 1
    rows += [["Total", total, None, None, None]] * several
    return Table(title, [*columns, Column("Duration", NUMBER)], rows, has_total=several)


def _dv01_table(blocks: list[dict[str, Any]]) -> Table:
    tenors = list(blocks[0]["dv01"])
    rows: list[list[Cell]] = []
    for each in blocks:
        rows.append([each["block"], *each["dv01"].values(), sum(each["dv01"].values())])
        if each["dv01_std_error"]:
            rows.append(["  standard error", *each["dv01_std_error"].values(), None])
    columns = [Column("Block"), *(Column(heading, WHOLE) for heading in (*tenors, "All"))]
    return Table("Change in PVFB for a 1 bp rise in each key rate", columns, rows)


def calibrate_blocks(
    context: typer.Context,
    date: Annotated[dt.date, date_option("--date", "A month's last business day, or a block's start.")],
    block: BlockOption = None,
) -> None:
    """Fit, validate and store each block's proxy for the month that follows the date.

    `run` does this by itself at each month end. Use this command to apply changed settings to a month that has
    already opened; its stored days are then restated. Exits with 3 if a proxy fails validation.
    """
    with open_workspace(context.obj) as workspace, workspace.lock(), output.progress_bars() as progress:
        chosen = workspace.blocks(block)
        chosen = [each for each in chosen if workspace.calendar.on_or_before(each.start) <= date] or chosen
        recipes = [recipe_for(workspace, each, date) for each in chosen]
        if len(recipes) > 1:  # so that a bad file is found before anything is stored
            for recipe in recipes:
                load_model(workspace, recipe)
        blocks, notes = [], []
        for each, recipe in zip(chosen, recipes, strict=True):
            try:
                opening = stored_as(workspace, recipe) or calibrate(workspace, recipe, progress)
            except UnusableProxyError as error:
                blocks.append(_calibration_document(each.name, error.calibration, None))
                notes.append(str(error))
                continue
            pvfb = {"pvfb": opening.valuation.pvfb, "std_error": opening.valuation.std_error}
            blocks.append(_calibration_document(each.name, opening, opening.id) | pvfb)
            notes += [f"{each.name}: provisional, as {reason}." for reason in opening.provisional_reasons]
            notes += [f"{each.name}: {opening.failure}"] * (not opening.passed)
            if not is_opening_date(workspace, each, date):
                notes.append(f"{each.name}: no month opens on {date}, so the daily run will not use this proxy.")
        notes += follow_up(workspace, progress)
    checks = [_checks_table(each) for each in blocks if each["validation"].get("checks")]
    output.emit({"date": date, "blocks": blocks, "warnings": notes}, _calibration_table(date, blocks), *checks, *notes)
    if not all(each["passed"] for each in blocks):
        raise typer.Exit(FAILED_VALIDATION)


def _calibration_document(block: str, result: Any, proxy_id: int | None) -> dict[str, Any]:
    fields = ("terms", "passed", "failure", "validation")
    return {"block": block, "proxy_id": proxy_id, "pvfb": None, "std_error": None} | {
        field: getattr(result, field) for field in fields
    }


def _calibration_table(date: dt.date, blocks: list[dict[str, Any]]) -> Table:
    columns = [Column("Block"), *(Column(name, WHOLE) for name in ("Proxy", "Terms", "PVFB", "Standard error"))]
    rows = [
        [
            *(each[field] for field in ("block", "proxy_id", "terms", "pvfb", "std_error")),
            "FAILED" if not each["passed"] else "passed" if each["terms"] else "no proxy needed",
        ]
        for each in blocks
    ]
    return Table(f"Calibration of {date}", [*columns, Column("Validation")], rows)


def _checks_table(block: dict[str, Any]) -> Table:
    figures = [Column(name, Style(2)) for name in ("Error", "Tolerance", "Full model's noise")]
    rows = [
        [check["name"], check["error"], check["tolerance"], check["noise"], check["unit"], check["passed"]]
        for check in block["validation"]["checks"]
    ]
    return Table(f"{block['block']}: validation", [Column("Check"), *figures, Column("Unit"), Column("Passed")], rows)


COMMANDS = {"value": value, "calibrate": calibrate_blocks}
