"""The `proxy` commands. Those here need no workspace."""

import json
import math
from pathlib import Path
from typing import Annotated, Literal

import typer

from jobs.cli import output, proxy_stored, proxy_vendor
from jobs.cli.reading import reads_files
from jobs.logs import log
from monitor.errors import InputError
from monitor.files import write_atomically
from monitor.inputs.options import ReadOptions
from monitor.reports.table import NUMBER, Column, Figure, Table
from monitor.reports.validation_tables import checks_table, significant
from proxies.fit import FitOptions
from proxies.proxy import HIGHEST_DEGREE

DriversFile = Annotated[Path, typer.Argument(metavar="DRIVERS", help="A row id, then one column per driver.")]


@reads_files
def fit(
    drivers: DriversFile,
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="The same ids, the result, and optionally std_error.")
    ],
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="Where to write the proxy, as JSON.")],
    reading: ReadOptions,
    result: Annotated[str | None, typer.Option(metavar="NAME", help="The result's column, if several.")] = None,
    max_terms: Annotated[int, typer.Option(min=1, max=1000, help="The most terms.")] = FitOptions.max_terms,
    max_degree: Annotated[
        int, typer.Option(min=1, max=HIGHEST_DEGREE, help="The greatest degree of a term.")
    ] = FitOptions.max_degree,
    criterion: Annotated[Literal["aic", "bic"], typer.Option(help="BIC chooses fewer terms.")] = FitOptions.criterion,
    variance_weights: Annotated[
        bool, typer.Option(help="Give noisy regions less weight.")
    ] = FitOptions.variance_weights,
    averaging: Annotated[
        bool, typer.Option(help="Average the models along the selection path by their Akaike weights.")
    ] = FitOptions.averaging,
    validate: Annotated[
        tuple[Path, Path] | None, typer.Option(metavar="DRIVERS RESULTS", help="Accurate runs to measure errors on.")
    ] = None,
    tolerance: Annotated[float | None, typer.Option(help="Exit with 3 if a validation error is larger.")] = None,
) -> None:
    """Fit a polynomial proxy to any model's runs, joined by id."""
    from jobs.proxy_tools.table_proxy import fit_runs, read_runs

    if tolerance is not None and not (validate and 0 < tolerance < math.inf):
        raise InputError("--tolerance is a positive number in the result's units, and needs --validate.")
    if out.resolve() in [path.resolve() for path in (drivers, results, *(validate or ()))]:
        raise InputError(f"--out would overwrite the input {out}.")
    runs = read_runs(drivers, results, reading, result)
    unseen = read_runs(*validate, reading, result, runs.drivers.names) if validate else None
    options = FitOptions(max_terms, max_degree, criterion, variance_weights, averaging)
    document = fit_runs(runs, options, unseen, tolerance)
    path = write_atomically(out, json.dumps(document, allow_nan=False))
    record, validation, failure = document["fit"], document["validation"], document["failure"]
    measured = {key: validation[key] for key in ("mean_absolute_error", "worst_error") if key in validation}
    output.emit(
        {
            "files": [path],
            "result": runs.results.name,
            "drivers": runs.drivers.names,
            "terms": len(record["path"]),
            **{key: record[key] for key in ("points", "criterion", "stop", "residual_std_dev")},
            "passed": None if tolerance is None else failure is None,
            "validation": {"checks": validation["checks"], **measured},
            "warnings": validation["notes"],
        },
        f"Fitted {runs.results.name} to {record['points']:,} runs with {len(record['path'])} terms; "
        f"the residuals have a standard deviation of {record['residual_std_dev']:.4g}.",
        *(f"{key.replace('_', ' ').capitalize()} in validation: {error:.4g}" for key, error in measured.items()),
        checks_table(validation["checks"]) if validation["checks"] else "",
        *validation["notes"],
        failure or "",
        f"Wrote {path}",
    )
    if failure:
        from jobs.daily.openings import FAILED_VALIDATION

        raise typer.Exit(FAILED_VALIDATION)


@reads_files
def evaluate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A proxy from `proxy fit` or `proxy save`.")],
    drivers: DriversFile,
    reading: ReadOptions,
) -> None:
    """Evaluate a proxy on each row of drivers, and flag the rows outside its domain."""
    import numpy as np

    from jobs.proxy_tools.table_proxy import read_proxy_file
    from monitor.inputs.runs import read_driver_table

    proxy, document = read_proxy_file(file)
    table = read_driver_table(drivers, reading, proxy.domain.names)
    with np.errstate(over="ignore", invalid="ignore"):
        values, inside = proxy.value(table.points).tolist(), proxy.domain.contains(table.points).tolist()
    for run, value in zip(table.ids, values, strict=True):
        if not math.isfinite(value):
            raise InputError(f'{drivers}: run "{run}" is so far outside the domain that its value overflows.')
    warnings = [document["failure"]] if document.get("failure") else []
    if outside := inside.count(False):
        warnings.append(f"{outside:,} of {len(inside):,} rows lie outside the domain; their values are extrapolated.")
    for warning in warnings:
        log.warning("%s", warning)
    style = significant(float(np.median(np.abs(values))), 6).style
    rows = [
        (run, Figure(value, style), "yes" if within else "NO")
        for run, value, within in zip(table.ids, values, inside, strict=True)
    ]
    output.emit(
        {"ids": table.ids, "values": values, "in_domain": inside, "warnings": warnings},
        Table(document.get("result", "PVFB"), [Column("Id"), Column("Value", NUMBER), Column("In domain")], rows),
    )


COMMANDS = {"proxy fit": fit, "proxy eval": evaluate} | proxy_vendor.COMMANDS | proxy_stored.COMMANDS
