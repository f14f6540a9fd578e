"""The validation report of a proxy: its errors against tolerance, how its terms were chosen, and its residuals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from monitor.reports.html import render_page
from monitor.reports.plotting import BLUE, INK, MUTED, ORANGE, RED, chart, render
from monitor.reports.table import WHOLE, Cell, Column, Figure, Style, Table
from monitor.reports.validation_tables import checks_table, significant
from proxies.basis import term_label
from proxies.proxy import Proxy
from proxies.validation import NOISE_ALLOWANCE
from valuation.types import BP

Document = Mapping[str, Any]
"""A proxy with its `fit`, `validation` and `failure`, and the number of `key_rates` among its drivers."""

_STOPS = {
    "criterion": "no candidate lowered {} further",
    "term limit": "it reached the limit on terms",
    "exact fit": "the fit was exact",
}


def validation_page(document: Document, title: str, notices: Sequence[str] = ()) -> str:
    """A self-contained HTML page."""
    proxy, fit, validation = Proxy.from_json(document["proxy"]), document["fit"], document["validation"]
    criterion = fit["criterion"].upper()
    return render_page(
        "validation/page.html",
        title=title,
        notices=[*notices, *validation["notes"]],
        failure=document["failure"],
        checks=checks_table(validation["checks"]) if validation["checks"] else None,
        allowance=NOISE_ALLOWANCE,
        errors=_errors_chart(validation) if validation["errors"] else None,
        summary=_summary(document, proxy),
        criterion=criterion,
        stop=_STOPS[fit["stop"]].format(criterion),
        path=_path_chart(fit["path"], criterion),
        residuals=_residuals_chart(fit),
        residuals_shown=len(fit["residuals"]),
        domain=_domain_table(proxy, document.get("key_rates", 0)),
        terms=_terms_table(proxy, fit["path"], criterion),
    )


def _summary(document: Document, proxy: Proxy) -> Table:
    fit = document["fit"]
    rows: list[list[Cell | Figure]] = [
        ["Fitting points", fit["points"]],
        ["Fitted to", "values and slopes" if fit["used_slopes"] else "values"],
        ["Weighted by variance", "yes" if fit["used_weights"] else "no"],
        ["Terms", proxy.terms],
        ["Greatest degree", int(proxy.exponents.sum(axis=1).max())],
        ["Standard deviation of the residuals", significant(fit["residual_std_dev"])],
    ]
    if (error := document["validation"].get("mean_absolute_error")) is not None:
        rows += [["Mean absolute error in validation", significant(error)]]
    if anchor := document.get("anchor"):
        rows += [["Opening PVFB, by the full model", anchor["pvfb"]], ["Its standard error", anchor["std_error"]]]
        rows += [["Basis points are of", document["account_value"] or abs(anchor["pvfb"])]]
    return Table("Summary", [Column("Item"), Column("Figure", WHOLE)], rows)


def _errors_chart(validation: Document) -> bytes:
    measures, far = validation["errors"], np.array(validation["far"])
    numbers, columns = np.arange(len(far)), min(len(measures), 2)
    rows = -(-len(measures) // columns)
    with chart(9.5, 0.4 + 2.5 * rows) as figure:
        for place, (name, measure) in enumerate(measures.items(), start=1):
            axes = figure.add_subplot(rows, columns, place)
            errors, noise = np.array(measure["errors"]), np.array(measure["noise"])
            labels = ("Ordinary moves" if far.any() else "Points", "Far moves")
            for group, label, colour, marker in zip((~far, far), labels, (BLUE, ORANGE), "os", strict=True):
                if group.any():
                    points = numbers[group], errors[group], 2 * noise[group]
                    axes.errorbar(*points, fmt=marker, color=colour, markersize=3.5, elinewidth=0.7, label=label)
            for group, tolerance in zip((~far, far), measure["tolerances"], strict=False):
                ends = numbers[group].min() - 0.5, numbers[group].max() + 0.5
                label = "Tolerance" if group[0] else ""
                axes.hlines([-tolerance, tolerance], *ends, colors=RED, linestyles="dashed", linewidth=1, label=label)
            axes.axhline(0, color=MUTED, linewidth=0.6)
            axes.set(title=name, xlabel="Validation point", ylabel=f"Proxy less model ({measure['unit']})")
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
        return render(figure, "svg")


def _path_chart(path: Sequence[float], criterion: str) -> bytes:
    with chart(9.5, 2.8) as figure:
        axes = figure.add_subplot()
        axes.plot(np.arange(1, len(path) + 1), np.array(path) - min(path), marker=".", markersize=4)
        axes.set_yscale("symlog", linthresh=10)
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set(title=f"{criterion} after each term", xlabel="Terms", ylabel=f"Above the final {criterion}")
        axes.set_ylim(bottom=0)
        return render(figure, "svg")


def _residuals_chart(fit: Document) -> bytes:
    fitted, residuals = np.array(fit["fitted"]), np.array(fit["residuals"])
    unit, words = (1e6, " (millions)") if np.abs(fitted).max() >= 1e7 else (1, "")
    with chart(9.5, 3) as figure:
        against, spread = figure.subplots(1, 2, width_ratios=(2, 1))
        against.scatter(fitted / unit, residuals / unit, s=7, alpha=0.6, linewidths=0)
        against.axhline(0, color=INK, linewidth=0.6)
        against.set(title="Residuals against fitted values", xlabel=f"Fitted value{words}", ylabel=f"Residual{words}")
        spread.hist(residuals / unit, bins=30)
        spread.set(title="Their distribution", xlabel=f"Residual{words}", ylabel="Points")
        return render(figure, "svg")


def _domain_table(proxy: Proxy, key_rates: int) -> Table:
    domain = proxy.domain
    if not key_rates:
        ranges = zip(domain.names, domain.centre - domain.half_widths, domain.centre + domain.half_widths, strict=True)
        rows = [(name, significant(low), significant(high)) for name, low, high in ranges]
        return Table("The range of each driver", [Column("Driver"), Column("From", WHOLE), Column("To", WHOLE)], rows)

    def figures(levels: Any, rate: Style) -> list[Figure | None]:
        others = [significant(level) if level else None for level in levels[key_rates:]]
        return [*(Figure(level, rate) if level else None for level in levels[:key_rates]), *others]

    reaches = zip(domain.axis_names, domain.axes * domain.half_widths[:, None], strict=True)
    return Table(
        "The domain: its centre, and the furthest move either way along each axis",
        [Column("Axis"), *(Column(name, WHOLE) for name in domain.names)],
        [
            ["Centre", *figures(domain.centre, Style(3, 100, "%"))],
            *([name, *figures(reach, Style(1, 1 / BP, " bp"))] for name, reach in reaches),
        ],
        "PC1, PC2 and so on are the principal components of monthly moves in the key rates.",
    )


def _terms_table(proxy: Proxy, path: Sequence[float], criterion: str) -> Table:
    falls = [None, *(-np.diff(path)).tolist()]
    rows: list[list[Cell | Figure]] = [
        [f"{number}. {term_label(term, proxy.domain.axis_names)}", significant(coefficient), fall]
        for number, (term, coefficient, fall) in enumerate(
            zip(proxy.exponents.tolist(), proxy.coefficients.tolist(), falls, strict=True), start=1
        )
    ]
    return Table(
        "The terms, in the order chosen",
        [Column("Term"), Column("Coefficient", WHOLE), Column(f"Fall in {criterion}", Style(1))],
        rows,
        "Pk(x) is the Legendre polynomial of degree k in x, scaled so that the domain runs from −1 to 1.",
    )
