"""Lets several commands share a group of options, which each receives as one value."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

Command = Callable[..., None]


def option_group(name: str, gather: Callable[..., Any], *, last: bool = False) -> Callable[[Command], Command]:
    """Puts the parameters of `gather` in the place of a command's parameter `name`, which gets what it returns.

    In --help they stand first, or last.
    """
    group = inspect.signature(gather).parameters

    def decorate(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.name != name]
        ordered = [*own, *group.values()] if last else [*group.values(), *own]
        parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in ordered]

        @wraps(command)
        def with_group(**arguments: Any) -> None:
            gathered = gather(**{option: arguments.pop(option) for option in group})
            command(**arguments, **{name: gathered})

        with_group.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_group.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_group

    return decorate
