"""The flags that say how to read a file, for any command that reads one.

    @reads_files
    def fit(drivers: Path, reading: ReadOptions) -> None: ...

In a workspace, `laid_over(settings.reading, reading)` lets the flags override the settings.
"""

import inspect
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from jobs.cli.option_groups import Command, option_group
from monitor.errors import InputError
from monitor.inputs.options import DateOrder, DecimalMark, Options, ReadOptions, Units

_COLUMN_HELP = "Read the file's column FROM as TO; TO may be 'ignore'. Repeat it for each column."


def reads_files(command: Command) -> Command:
    """Puts the reading flags in the place of the command's `reading` parameter: ReadOptions, or a subclass."""
    kind: type[ReadOptions] = inspect.signature(command).parameters["reading"].annotation

    def gather(
        sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
        encoding: Annotated[
            str | None, typer.Option(metavar="NAME", help="The code page, if not Unicode or Windows-1252.")
        ] = None,
        date_order: Annotated[DateOrder | None, typer.Option(help="How to read 01/02/2024.")] = None,
        decimal: Annotated[DecimalMark | None, typer.Option(help="The decimal mark.")] = None,
        units: Annotated[Units | None, typer.Option(help="The units of rates that have no % sign.")] = None,
        columns: Annotated[list[str] | None, typer.Option("--column", metavar="FROM=TO", help=_COLUMN_HELP)] = None,
    ) -> ReadOptions:
        flags = {"sheet": sheet, "encoding": encoding, "date_order": date_order, "decimal": decimal, "units": units}
        return _options(kind, {name: value for name, value in (flags | {"columns": columns}).items() if value})

    return option_group("reading", gather, last=True)(command)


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
