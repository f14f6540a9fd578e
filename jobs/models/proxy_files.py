"""Reading the JSON files that proxies and vendor runs are kept in."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from monitor.errors import InputError, Problem
from monitor.inputs.tables.text import read_text
from proxies.errors import ProxyError

Parsed = TypeVar("Parsed")


def read_document(path: Path, parse: Callable[[Any], Parsed]) -> Parsed:
    text = read_text(path)
    with blaming(path):
        return parse(json.loads(text))


@contextmanager
def blaming(path: Path | str) -> Iterator[None]:
    """Turns what goes wrong with a document's content into a message that names its file."""
    try:
        yield
    except json.JSONDecodeError as error:
        raise InputError(Problem(f"it is not JSON ({error.msg}).", path, error.lineno)) from None
    except ProxyError as error:
        raise InputError(Problem(str(error), path)) from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise InputError(Problem(f"it is damaged ({type(error).__name__}: {error}).", path)) from None
