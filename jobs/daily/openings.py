"""From a block's settings and files to its model, its stored opening and its pricer."""

import datetime as dt
import hashlib
import json
import shutil
from collections.abc import Mapping
from dataclasses import fields

from jobs.daily.months import file_month
from jobs.drivers import DriverBook
from jobs.input_files import InputFinder, OpeningFiles
from jobs.models.contract import Calibration, Model, ModelInputs, Pricer, Progress, Resources
from jobs.settings.model import BlockSettings, liabilities_from_json
from jobs.workspace import Workspace
from monitor.alerts.lifecycle import observe
from monitor.calendar import month_of
from monitor.errors import AlmwatchError, InputError, Problem
from monitor.files import safe_name, write_atomically
from monitor.inputs.options import ReadOptions
from monitor.liability import Market
from monitor.opening import Opening, Recipe
from monitor.store.curves import read_curve
from monitor.store.files import save_file
from monitor.store.openings import OpeningBasis, latest_opening, read_opening, read_opening_bases, save_opening
from monitor.version import VERSION
from valuation.errors import ValuationError

FAILED_VALIDATION = 3
"""The exit code for a proxy that failed validation."""


class UnusableProxyError(AlmwatchError):
    """A proxy failed validation, and neither the full model nor an earlier proxy can stand in."""

    exit_code = FAILED_VALIDATION

    def __init__(self, message: str, calibration: Calibration) -> None:
        super().__init__(message)
        self.calibration = calibration


def no_progress(step: str, done: int, total: int) -> None:
    """A `Progress` for jobs that nobody watches."""


def settings_in_force(workspace: Workspace, block: BlockSettings) -> dict[str, object]:
    """The part of today's settings that an opening keeps."""
    return {
        "curve": workspace.spec.model_dump(mode="json"),
        "liabilities": block.liabilities.model_dump(mode="json"),
        "reading": workspace.settings.reading.model_dump(mode="json"),
        "seed": workspace.settings.seed,
    }


def market_on(workspace: Workspace, block: BlockSettings, date: dt.date) -> Market:
    drivers, _ = DriverBook(workspace.root, workspace.settings).on(date, block.liabilities.driver_names())
    return Market(workspace.curves.key_rates(date), drivers)


def recipe_for(workspace: Workspace, block: BlockSettings, date: dt.date, curve_date: dt.date | None = None) -> Recipe:
    """From today's settings and files. `curve_date` supplies the opening market of a date that has no curve."""
    finder, month = InputFinder(workspace), file_month(workspace, block, date)
    market_date = date if curve_date is None or date in workspace.curves.ids else curve_date
    inputs = {
        role: finder.record(pattern, *finder.require(role, pattern, month))
        for role, pattern in block.liabilities.files().items()
    }
    curve_id, market = workspace.curves.id_on(market_date), market_on(workspace, block, market_date)
    return Recipe(block.name, date, curve_id, market, settings_in_force(workspace, block), inputs)


def corrected_recipe(
    workspace: Workspace, stored: OpeningBasis, finder: InputFinder, drivers: DriverBook
) -> Recipe | None:
    """The recipe with the opening's own settings and today's version of its inputs, or None if those are unchanged."""
    curve_id, levels = workspace.curves.id_on(stored.date), drivers.on(stored.date, stored.drivers)[0]
    inputs = {role: finder.update(record, month_of(stored.date)) for role, record in stored.inputs.items()}
    if (curve_id, levels, inputs) == (stored.curve_id, stored.drivers, stored.inputs):
        return None
    with workspace.database.read() as connection:
        old = read_opening(connection, stored.id)
        rates, _ = old.spec.key_rates(read_curve(connection, curve_id).quotes)
    return Recipe(old.block, old.date, curve_id, Market(rates, levels), old.settings, inputs)


def load_model(workspace: Workspace, recipe: Recipe) -> Model:
    liabilities = liabilities_from_json(recipe.settings["liabilities"])
    return liabilities.load_model(_model_inputs(workspace, recipe, InputFinder(workspace)))


def restore_pricer(workspace: Workspace, opening: Opening) -> Pricer:
    """What values the block in the opening's month. It uses nothing but the database."""
    if opening.fallback_id is not None:
        with workspace.database.read() as connection:
            opening = read_opening(connection, opening.fallback_id)
    return _pricer(workspace, opening, opening.document, on_disk=None)


def opening_in_force(workspace: Workspace, block: BlockSettings, date: dt.date = dt.date.max) -> Opening:
    """The opening whose proxy values this date: the last one before it, or else the one on it."""
    with workspace.database.read() as connection:
        found = latest_opening(connection, block.name, date - dt.timedelta(days=1))
        found = found or latest_opening(connection, block.name, date)
    if found is None:
        by = "" if date == dt.date.max else f" by {date}"
        raise InputError(f'Block "{block.name}" has no calibration{by}; run `almwatch calibrate` first.')
    return found


def unapplied_changes(workspace: Workspace, block: BlockSettings) -> str | None:
    """A sentence, if the block's settings or undated files are no longer those of its latest opening."""
    with workspace.database.read() as connection:
        opening = latest_opening(connection, block.name)
    if opening is None:
        return None
    finder, stored = InputFinder(workspace), opening.settings
    changed = [
        record["path"]
        for record in opening.inputs.values()
        if record["path"] == record["pattern"]
        and finder.find(record["path"], "")
        and finder.sha256(record["path"]) != record["sha256"]
    ]
    was = opening.spec, liabilities_from_json(stored["liabilities"]), ReadOptions(**stored["reading"]), stored["seed"]
    if was != (workspace.spec, block.liabilities, workspace.settings.reading, workspace.settings.seed):
        changed.insert(0, "the settings")
    if not changed:
        return None
    return (
        f"{block.name}: changes to {' and '.join(changed)} take effect at the next month end. "
        f"To apply them to this month, run `almwatch calibrate --date {opening.date}`."
    )


def stored_as(workspace: Workspace, recipe: Recipe) -> Opening | None:
    """The current opening, if this version of the program made it from this very recipe."""
    with workspace.database.read() as connection:
        found = latest_opening(connection, recipe.block, recipe.date)
    return found if found and found.version == VERSION and _key(found) == _key(recipe) else None


def calibrate(workspace: Workspace, recipe: Recipe, progress: Progress = no_progress) -> Opening:
    """Calibrate the block and store its opening, with its files and any alert, in one transaction."""
    finder = InputFinder(workspace)
    model = load_model(workspace, recipe)
    moves = workspace.curves.moves(recipe.date, recipe.spec)
    parts = workspace.root / ".calibrations" / safe_name(recipe.block) / _key(recipe)

    def labelled(step: str, done: int, total: int) -> None:
        progress(f"{recipe.block}, {recipe.date}: {step}", done, total)

    calibration = model.calibrate(moves, Resources(labelled, parts, workspace.settings.cluster))
    fallback = None
    try:
        pricer = _pricer(workspace, recipe, calibration.document, finder)
        valuation = pricer.price(recipe.market)
    except ValuationError:
        if calibration.passed:
            raise
        fallback = _last_good_opening(workspace, recipe, calibration)
        pricer = restore_pricer(workspace, fallback)
        valuation = pricer.price(recipe.market)
    opening = Opening(
        **{field.name: getattr(recipe, field.name) for field in fields(Recipe)},
        **vars(calibration),
        totals=model.totals,
        moves=moves,
        fallback_id=fallback.id if fallback else None,
        valuation=valuation,
        hessian=pricer.hessian(recipe.market),
        version=VERSION,
    )
    stand_in = f"the proxy of {fallback.date}" if fallback else "the full model"
    opening = _store(workspace, opening, finder, stand_in)
    finder.remember_hashes()
    shutil.rmtree(parts.parent, ignore_errors=True)
    return opening


def _store(workspace: Workspace, opening: Opening, finder: InputFinder, stand_in: str) -> Opening:
    contents = {}
    for role, path in OpeningFiles(workspace, opening.inputs, finder).items():
        content, sha256 = path.read_bytes(), opening.inputs[role]["sha256"]
        if hashlib.sha256(content).hexdigest() != sha256:
            raise InputError(Problem("it changed during the calibration; run it again.", path))
        contents[sha256] = content
    failure = f"{opening.failure} From the opening of {opening.date}, {stand_in} stands in for it."
    with workspace.database.write() as connection:
        for sha256, content in contents.items():
            save_file(connection, sha256, content)
        opening = save_opening(connection, opening, workspace.now())
        if opening.date == max(read_opening_bases(connection, opening.block)):
            observe(
                connection,
                workspace.settings.alerts,
                opening.block,
                opening.date,
                "validation_failed",
                None if opening.passed else "breach",
                f"The calibration of {opening.date} passed validation." if opening.passed else failure,
                workspace.now(),
            )
    return opening


def _model_inputs(workspace: Workspace, recipe: Recipe, on_disk: InputFinder | None) -> ModelInputs:
    files = OpeningFiles(workspace, recipe.inputs, on_disk)
    reading = ReadOptions.model_validate(recipe.settings["reading"])
    return ModelInputs(recipe.date, recipe.market, recipe.spec, files, reading, recipe.settings["seed"])


def _pricer(
    workspace: Workspace, recipe: Recipe, document: Mapping[str, object], on_disk: InputFinder | None
) -> Pricer:
    liabilities = liabilities_from_json(recipe.settings["liabilities"])
    return liabilities.restore_pricer(dict(document), _model_inputs(workspace, recipe, on_disk))


def _last_good_opening(workspace: Workspace, recipe: Recipe, failed: Calibration) -> Opening:
    with workspace.database.read() as connection:
        earlier = [
            b for b in read_opening_bases(connection, recipe.block).values() if b.passed and b.date < recipe.date
        ]
        found = read_opening(connection, earlier[-1].id) if earlier else None
    if found and found.spec == recipe.spec and found.market.drivers.keys() == recipe.market.drivers.keys():
        return found
    name = f"failed-proxy-{safe_name(recipe.block)}-{recipe.date}.json"
    kept = write_atomically(workspace.root / "reports" / name, json.dumps(failed.document))
    raise UnusableProxyError(
        f'Block "{recipe.block}", opening of {recipe.date}: {failed.failure} There is no earlier proxy to stand in, '
        f"so the month has no figures. The failed one is kept in {kept}.",
        failed,
    )


def _key(recipe: Recipe) -> str:
    parts = [
        recipe.block,
        str(recipe.date),
        recipe.curve_id,
        dict(recipe.market.drivers),
        recipe.settings,
        recipe.inputs,
    ]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]
