"""The `almwatch` command: finds the subcommand, runs it, and turns failures into messages and exit codes."""

import inspect
import sys
from collections.abc import Callable
from enum import StrEnum
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from jobs.cli import output
from jobs.logs import start_logging
from monitor.errors import AlmwatchError, InputError
from monitor.version import VERSION
from proxies.errors import ProxyError
from valuation.errors import NoSolutionError, ValuationError

# The modules that hold each command, in the order of --help. Each has COMMANDS, which maps names to functions.
# Only the modules of the command that was typed are imported, so a daily run never pays for the others.
MODULES = {
    "demo": ["start"],
    "init": ["start"],
    "check": ["check"],
    "curves": ["curve_files", "curves"],
    "assets": ["assets"],
    "value": ["value"],
    "calibrate": ["value"],
    "run": ["run"],
    "results": ["results"],
    "explain": ["results"],
    "alerts": ["alerts"],
    "report": ["report"],
    "dashboard": ["dashboard"],
    "schedule": ["operations"],
    "status": ["operations"],
    "backup": ["operations"],
    "proxy": ["proxy"],
    "backtest": ["backtest"],
    "swaptions": ["swaptions"],
    "what-if": ["what_if"],
    "replay": ["replay"],
    "hedge": ["trade", "static_control", "dedicate"],
    "risk": ["risk"],
    "capital": ["capital"],
}
GROUPS = {
    "curves": "Read, import, download and inspect yield curves.",
    "assets": "Import and value the asset positions.",
    "alerts": "List and acknowledge alerts, and test the mail server.",
    "proxy": "Fit, inspect and export proxies, and exchange runs with a vendor model.",
    "hedge": "Find the trade or portfolio that hedges a liability.",
    "risk": "Measure vulnerability to changes in rates.",
    "capital": "Work out surplus volatility and the capital needed.",
}
JSON_HELP = "Add --json to any command to get one JSON document on standard output."
WORKSPACE_HELP = "The folder with almwatch.toml. Files that you name are still found from the current folder."


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


def _show_version(asked: bool) -> None:
    if asked:
        print(f"almwatch {VERSION}")
        raise typer.Exit


def _root(
    context: typer.Context,
    workspace: Annotated[Path, typer.Option("-C", "--workspace", metavar="DIR", help=WORKSPACE_HELP)] = Path(),
    log_format: Annotated[LogFormat, typer.Option(help="The form of the log on standard error.")] = LogFormat.TEXT,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A daily asset-liability monitor for life insurers and pension plans. Start with `almwatch demo`.

    Exit codes: 0 done, 1 failed or unhealthy, 2 bad input or usage, 3 a proxy failed validation.
    """
    context.obj = workspace


def _typed_command(arguments: list[str]) -> str | None:
    words = iter(arguments)
    for word in words:
        if word in ("-C", "--workspace", "--log-format"):
            next(words, None)
        elif word == "--help" or not word.startswith("-"):
            return word
    return None


def build_app(arguments: list[str]) -> typer.Typer:
    """The application, with the command that these arguments name, or with every command if they name none."""
    typed = _typed_command(arguments)
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        epilog=JSON_HELP,
        context_settings={"max_content_width": 120},
    )
    app.callback()(_root)
    for word in [typed] if typed in MODULES else MODULES:
        commands = {}
        for module in MODULES[word]:
            commands.update(import_module(f"jobs.cli.{module}").COMMANDS)
        if word not in GROUPS:
            _add_command(app, word, commands[word])
            continue
        group = typer.Typer(help=GROUPS[word], short_help=GROUPS[word], no_args_is_help=True, rich_markup_mode=None)
        for name, function in commands.items():
            if name.startswith(f"{word} "):
                _add_command(group, name.removeprefix(f"{word} "), function)
        app.add_typer(group, name=word)
    return app


def _add_command(app: typer.Typer, name: str, function: Callable[..., None]) -> None:
    """The list of commands shows the whole first sentence of each, which Typer would cut short."""
    summary = (inspect.getdoc(function) or "").partition("\n")[0].partition(". ")[0].removesuffix(".")
    app.command(name, short_help=f"{summary}.", epilog=JSON_HELP)(function)


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    # Both are read before the rest is parsed, so that they apply to a usage error too.
    output.start(as_json="--json" in arguments)
    start_logging(as_json=("--log-format", LogFormat.JSON) in pairwise(arguments) or "--log-format=json" in arguments)
    arguments = [argument for argument in arguments if argument != "--json"]
    try:
        _refuse_empty(arguments)
        raise SystemExit(build_app(arguments)(arguments, prog_name="almwatch", standalone_mode=False))
    except typer.TyperException as error:
        _fail(_usage_message(error), error.exit_code)
    except typer.Abort:
        _fail("The command was cut short.", AlmwatchError.exit_code)
    except UnicodeEncodeError as error:
        _fail(f"{error.object[:200]!a} is not valid {error.encoding} text.", InputError.exit_code)
    except AlmwatchError as error:
        _fail(str(error), error.exit_code)
    except NoSolutionError as error:
        _fail(str(error), AlmwatchError.exit_code)
    except (ValuationError, ProxyError) as error:
        _fail(str(error), InputError.exit_code)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.", AlmwatchError.exit_code)


def _refuse_empty(arguments: list[str]) -> None:
    """A script's unset variable would otherwise name the current folder, or every block."""
    for before, argument in pairwise(["almwatch", *arguments]):
        if not argument and before != "--note":
            raise InputError(f'The argument after "{before}" is empty.')


def _usage_message(error: typer.TyperException) -> str:
    message = error.format_message().replace("Value error, ", "").replace("Input should", "it should")
    context = getattr(error, "ctx", None)
    if context is None or message.startswith("Usage:"):
        return message
    return f"{message}\nSee `{context.command_path} --help`."


def _fail(message: str, exit_code: int) -> NoReturn:
    output.fail(message)
    raise SystemExit(exit_code)
