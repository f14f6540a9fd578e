"""Reads almwatch.toml, and says on which line each problem is."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from jobs.settings.model import SETTINGS_VERSION, Settings
from monitor.errors import InputError, Problem, suggestion
from monitor.inputs.tables.text import read_text

SETTINGS_FILE = "almwatch.toml"

Place = tuple[str | int, ...]


def read_settings(root: Path) -> Settings:
    path = root / SETTINGS_FILE
    if not path.is_file():
        raise InputError(
            f"There is no {SETTINGS_FILE} in {root.resolve()}. "
            "Name a workspace with -C, or make one with `almwatch init`."
        )
    text = re.sub(r"\r\n?", "\n", read_text(path))
    try:
        typed = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_problem(path, str(error))) from None
    except RecursionError:
        raise InputError(Problem("its brackets are nested too deeply.", path)) from None
    version = typed.get("version")
    if isinstance(version, int) and version > SETTINGS_VERSION:
        raise InputError(Problem(f"it has version {version}, which needs a later almwatch.", path))
    try:
        return Settings.model_validate(typed)
    except ValidationError as error:
        lines = _lines(text)
        problems = [_problem(path, detail, typed, lines) for detail in _causes(error.errors())]
        raise InputError(sorted(dict.fromkeys(problems), key=lambda problem: problem.line or 0)) from None


def _syntax_problem(path: Path, message: str) -> Problem:
    place = re.search(r" \(at line (\d+), column (\d+)\)$", message)
    if place is None:
        return Problem(f"{message}.", path)
    advice = 'Text goes in straight "quotes", a path uses /, and a number has a decimal point and no other marks.'
    return Problem(f"{message[: place.start()]}. {advice}", path, int(place[1]), f"column {place[2]}")


def _causes(details: list[ErrorDetails]) -> Iterator[ErrorDetails]:
    """Leaves out "too few items" where the items are there, but wrong."""
    for detail in details:
        depth = len(detail["loc"])
        inside = any(len(other["loc"]) > depth and other["loc"][:depth] == detail["loc"] for other in details)
        if not (detail["type"] == "too_short" and inside):
            yield detail


def _problem(path: Path, detail: ErrorDetails, typed: dict[str, Any], lines: dict[Place, int]) -> Problem:
    place = _typed_place(detail, typed)
    line = next((lines[place[:depth]] for depth in range(len(place), 0, -1) if place[:depth] in lines), None)
    name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    return Problem(_cause(detail), path, line, name or None)


def _typed_place(detail: ErrorDetails, typed: Any) -> Place:
    """The error's place, without the names that pydantic adds for the members of a union."""
    place: list[str | int] = []
    kind = None
    for part in detail["loc"]:
        children = dict(enumerate(typed)) if isinstance(typed, list) else typed
        if part == kind:  # a table's kind may also be the name of one of its keys
            kind = None
        elif isinstance(children, dict) and part in children:
            typed = children[part]
            kind = typed.get("kind") if isinstance(typed, dict) else None
            place.append(part)
    return (*place, detail["loc"][-1]) if detail["type"] == "missing" else tuple(place)


def _cause(detail: ErrorDetails) -> str:
    match detail["type"]:
        case "extra_forbidden":
            name = str(detail["loc"][-1])
            return f"there is no such setting.{suggestion(name, _names_at(detail['loc'][:-1]))}"
        case "missing":
            return "this setting is required."
        case "value_error":
            cause = detail["msg"].removeprefix("Value error, ")
            return cause if cause.endswith((".", "?")) else f"{cause}."
        case "union_tag_not_found":
            return f"{detail['ctx']['discriminator']} is required."
        case "union_tag_invalid":
            return f'"{detail["ctx"]["tag"]}" is not one of {detail["ctx"]["expected_tags"]}.'
    given = "this" if isinstance(detail["input"], dict | list) else f'"{detail["input"]}"'
    return re.sub(r"^(Input|String|Tuple|List|Value)\b", lambda _: given, detail["msg"]).rstrip(".") + "."


def _names_at(location: Place) -> set[str]:
    """The settings that the table at this place may hold."""
    models: set[type[BaseModel]] = {Settings}
    for part in location:
        fields = [model.model_fields[part] for model in models if part in model.model_fields]
        models = {model for field in fields for model in _models_in(field.annotation)} or models
    return {name for model in models for name in model.model_fields}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _lines(text: str) -> dict[Place, int]:
    """The line of each table and key. The TOML parser does not keep them."""
    found: dict[Place, int] = {}
    arrays: Counter[Place] = Counter()
    table: Place = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(r"\s*(\[\[?)([\w\s.\"'-]+)\]\]?\s*(#.*)?$", line):
            table = ()
            parts = _key_parts(header[2])
            for depth, part in enumerate(parts, start=1):
                table += (part,)
                if header[1] == "[[" and depth == len(parts):
                    arrays[table] += 1
                if table in arrays:
                    table += (arrays[table] - 1,)
                found.setdefault(table, number)
        elif key := re.match(r"([\w\s.\"'-]+)=", line):
            found.setdefault(table + _key_parts(key[1]), number)
    return found


def _key_parts(key: str) -> tuple[str, ...]:
    return tuple(part.strip().strip("\"'") for part in key.split("."))
