"""Pages from the templates in dashboards_static. Every value is escaped.

Templates can use the macros in macros.html, and `asset(name)` to put a style sheet or script inside the page.
"""

import base64
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from monitor.reports.status import Status


def static_text(name: str) -> str:
    """A file of dashboards_static, by its path there."""
    return files("dashboards_static").joinpath(name).read_text(encoding="utf-8")


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dashboards_static", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = lambda name: Markup(static_text(name))
    environment.filters["data_url"] = data_url
    environment.tests["status"] = lambda value: isinstance(value, Status)
    return environment


def render_page(template: str, /, **values: Any) -> str:
    return _environment().get_template(template).render(values)
