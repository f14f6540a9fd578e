"""Arguments that several commands share."""

import datetime as dt
import re
from typing import Annotated, Any

import typer

from monitor.errors import InputError


def parse_date(text: str) -> dt.date:
    try:
        day = dt.date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a date; write it as YYYY-MM-DD.') from None
    if not 1900 < day.year < 2200:
        raise typer.BadParameter(f"{text} is not between the years 1900 and 2200.")
    return day


def _month(text: str) -> str:
    if not re.fullmatch(r"(19|20|21)\d\d-(0[1-9]|1[0-2])", text):
        raise typer.BadParameter(f'"{text}" is not a month; write it as YYYY-MM.')
    return text


def date_option(name: str, help_text: str) -> Any:
    return typer.Option(name, parser=parse_date, metavar="YYYY-MM-DD", help=help_text)


def date_argument(help_text: str) -> Any:
    return typer.Argument(parser=parse_date, metavar="DATE", help=help_text)


def month_option(name: str, help_text: str) -> Any:
    return typer.Option(name, parser=_month, metavar="YYYY-MM", help=help_text)


def month_argument(help_text: str) -> Any:
    return typer.Argument(parser=_month, metavar="YYYY-MM", help=help_text)


def block_option(help_text: str) -> Any:
    return typer.Option("--block", metavar="NAME", help=help_text)


def seed_option(help_text: str) -> Any:
    return typer.Option("--seed", min=0, max=2**32 - 1, metavar="SEED", help=help_text)


def check_period(start: dt.date | None, end: dt.date | None) -> None:
    if start and end and start > end:
        raise InputError(f"--from {start} is after --to {end}.")


BlockOption = Annotated[str | None, block_option("Only this block.")]
OneBlockOption = Annotated[str | None, block_option("The block, if there are several.")]
SeedOption = Annotated[int | None, seed_option("The random seed. By default the workspace's.")]
