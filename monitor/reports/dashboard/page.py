"""index.html, and the scripts beside it."""

from collections.abc import Collection, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from monitor.errors import AlmwatchError
from monitor.files import safe_name
from monitor.limits import MEASURES
from monitor.reports.dashboard import health, position
from monitor.reports.dashboard.facts import Facts
from monitor.reports.dashboard.history import SHARES_OF_SIZE
from monitor.reports.dashboard.site import Site, edition_of
from monitor.reports.dashboard.sliders import day_data
from monitor.reports.html import render_page, static_text

_SCRIPTS = ("page.js", "proxy.js", "sliders.js", "charts.js", "history.js")
_REPORT_KINDS = {"html": "HTML", "pdf": "PDF", "xlsx": "Excel"}


def keep_scripts(site: Site) -> None:
    for name in _SCRIPTS:
        site.keep_text(f"scripts/{name}", static_text(f"dashboard/{name}"))
    plotly = _plotly_script()
    with plotly.open("rb") as file:
        edition = edition_of(file.read(100), plotly.stat().st_size)  # it starts with its version
    site.keep("scripts/plotly.min.js", edition, plotly.read_bytes)


def _plotly_script() -> Path:
    """Found without importing Plotly, which is slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise AlmwatchError("The dashboard needs the plotly package; install almwatch again.")
    return Path(package.origin).with_name("package_data") / "plotly.min.js"


def index_page(facts: Facts, months: Mapping[str, str], models: Mapping[str, str], reports: Collection[str]) -> str:
    """`months` and `models` give the edition of each month's and each block's data file; `reports` are file names."""
    values: dict[str, Any] = {
        "facts": facts,
        "caveats": position.caveats(facts),
        "open_alerts": health.open_alerts_table(facts),
        "steps": health.steps_table(facts.recent_steps),
        "years": _files_by_year(months, reports),
        "scripts": _SCRIPTS if facts.blocks else _SCRIPTS[:1],
        "data": _page_data(facts, months, models),
    }
    if facts.blocks:
        values |= {
            "stored_at": max(block.stored_at for block in facts.blocks),
            "headline": position.headline(facts),
            "tiles": position.tiles(facts.total, facts.money) if facts.total else [],
            "cards": position.cards(facts),
            "blocks": position.blocks_table(facts),
            "proxies": health.proxy_table(facts),
        }
    return render_page("dashboard/index.html", **values)


def model_file(block: str) -> str:
    return f"model-{safe_name(block)}"


def _files_by_year(months: Collection[str], reports: Collection[str]) -> dict[str, list[dict[str, Any]]]:
    """The newest first."""
    years: dict[str, list[dict[str, Any]]] = {}
    for month in sorted(months, reverse=True):
        written = {label: f"{month}.{kind}" for kind, label in _REPORT_KINDS.items() if f"{month}.{kind}" in reports}
        years.setdefault(month[:4], []).append({"month": month, "reports": written})
    return years


def _page_data(facts: Facts, months: Mapping[str, str], models: Mapping[str, str]) -> dict[str, Any]:
    latest = {block.day.block: day_data(block) for block in facts.blocks}
    return {
        "date": facts.date and facts.date.isoformat(),
        "nextDay": facts.next_day.isoformat(),
        "nextDeadline": facts.next_deadline.isoformat(),
        "nextDeadlineText": facts.next_deadline_text,
        "money": {"currency": facts.currency, "unit": facts.money.unit, "multiple": facts.money.multiple},
        "measures": [
            {"column": name + "_share" * (name in SHARES_OF_SIZE), "label": measure.label, "unit": measure.unit}
            | {"twoSided": measure.two_sided, **vars(measure.style)}
            for name, measure in MEASURES.items()
        ],
        "months": dict(months),
        "blocks": [
            {"name": name, "file": safe_name(name), "model": [model_file(name), models.get(name)]}
            | {"latest": latest.get(name)}
            for name in facts.starts
        ],
    }
