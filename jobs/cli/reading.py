"""The flags that say how to read a file, for any command that reads one.

    @reads_files
    def fit(drivers: Path, reading: ReadOptions) -> None: ...

In a workspace, `laid_over(settings.reading, reading)` lets the flags override the settings.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, get_type_hints

import typer
from pydantic import ValidationError

from monitor.errors import InputError
from monitor.inputs.options import DateOrder, DecimalMark, Options, Units, laid_over

__all__ = ["laid_over", "reads_files"]

_COLUMN_HELP = "Read the file's column FROM as TO; TO may be 'ignore'. Repeat it for each column."
_FLAGS = {
    "sheet": Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")],
    "encoding": Annotated[
        str | None, typer.Option("--encoding", metavar="NAME", help="The code page, if not Unicode or Windows-1252.")
    ],
    "date_order": Annotated[DateOrder | None, typer.Option("--date-order", help="How to read 01/02/2024.")],
    "decimal": Annotated[DecimalMark | None, typer.Option("--decimal", help="The decimal mark.")],
    "units": Annotated[Units | None, typer.Option("--units", help="The units of rates that have no % sign.")],
    "columns": Annotated[list[str] | None, typer.Option("--column", metavar="FROM=TO", help=_COLUMN_HELP)],
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Puts the reading flags in the place of the command's `reading` parameter: ReadOptions, or a subclass."""
    hints = get_type_hints(command, include_extras=True)
    kept = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "reading"]
    flags = [
        inspect.Parameter(f"reading_{name}", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in _FLAGS.items()
    ]

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {name: value for name in _FLAGS if (value := arguments.pop(f"reading_{name}", None))}
        command(**arguments, reading=_options(hints["reading"], given))

    with_flags.__signature__ = inspect.Signature([*kept, *flags])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {
        parameter.name: hints.get(parameter.name, parameter.annotation) for parameter in [*kept, *flags]
    }
    return with_flags


def _options(kind: type[Options], given: dict[str, Any]) -> Options:
    columns = {}
    for pair in given.get("columns", ()):
        header, _, name = pair.rpartition("=")
        if not header.strip() or not name.strip():
            raise InputError(f'--column "{pair}" is not of the form FROM=TO.')
        columns[header.strip()] = name.strip()
    try:
        return kind(**given | {"columns": columns})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"--{first['loc'][0]}: {first['msg'].removeprefix('Value error, ')}.") from None
