"""The answer of `hedge extensions`: every curve extension beside static control."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

from pydantic import ValidationError

from jobs.analysis.long_question import Question
from jobs.analysis.static_control_result import amount_style
from monitor.errors import InputError, suggestion
from monitor.reports.table import NUMBER, PERCENT, Cell, Column, Table
from valuation.curves.extensions import ExtensionKinds
from valuation.curves.tail import CurveExtension
from valuation.errors import NoSolutionError
from valuation.hedging.comparison import Appraisal, Comparison
from valuation.liabilities.cashflows import CashFlows

STATIC_CONTROL = "static-control"
_FIGURES = ("value", "std_error", "duration", "irr", "capital")


@dataclass(frozen=True)
class Compared:
    comparison: Comparison
    extensions: Mapping[str, CurveExtension]
    appraisals: dict[str, Appraisal]
    failures: dict[str, str]
    """Why a method has no value."""

    @property
    def methods(self) -> list[str]:
        return [*self.extensions, STATIC_CONTROL]

    def document(self) -> list[dict[str, Any]]:
        return [self._method_document(method) for method in self.methods]

    def _method_document(self, method: str) -> dict[str, Any]:
        found, extension = self.appraisals.get(method), self.extensions.get(method)
        tenors = self.comparison.spec.key_tenors
        return {
            "method": method,
            "settings": extension and extension.model_dump(exclude={"kind"}, exclude_none=True),
            **{name: found and getattr(found, name) for name in _FIGURES},
            "dv01": found and dict(zip(tenors, found.dv01.tolist(), strict=True)),
            "hedge": found and found.hedge.to_json(),
            "tail_hedge": found and found.tail_hedge.to_json(),
            "failure": self.failures.get(method),
        }

    def tables(self, title: str) -> list[Table]:
        spec, rates = self.comparison.spec, self.comparison.rates
        last, amount = spec.key_tenors[-1], amount_style(float(self.comparison.flows.present_value(spec.build(rates))))
        rows: list[list[Cell]] = []
        for method in self.methods:
            found = self.appraisals.get(method)
            bonds = found.tail_faces if found else (None, None)
            rows.append([method, *(getattr(found, name) if found else None for name in _FIGURES), *bonds])
        columns = [
            Column("Method"),
            *(Column("Value", amount), Column("Standard error", amount), Column("Duration", NUMBER)),
            *(Column("IRR", PERCENT), Column("Capital", amount)),
            *(Column(f"{last} bond", amount), Column("Shorter bonds", amount)),
        ]
        note = (
            f"The bonds are the face amounts that hedge the payments after {last}; earlier payments are matched. "
            "A method with no capital figure admits no risk that its hedge leaves open."
        )
        dv01: list[list[Cell]] = [[method, *found.dv01.tolist()] for method, found in self.appraisals.items()]
        tenors = [Column("Method"), *(Column(tenor, amount) for tenor in spec.key_tenors)]
        return [Table(title, columns, rows, note), Table("DV01s of each implied hedge", tenors, dv01)]


def compare(question: Question, changes: Sequence[str]) -> Compared:
    """`changes` are like `monopole.rate=0.04`."""
    if not isinstance(question.liability, CashFlows):
        raise InputError("A curve extension cannot value cash flows that vary by scenario; use `hedge static-control`.")
    comparison = Comparison(question.liability, question.spec, question.rates)
    extensions = _extensions(question.extension, changes)
    methods: dict[str, Callable[[], Appraisal]] = {
        kind: partial(comparison.by_extension, extension) for kind, extension in extensions.items()
    }
    methods[STATIC_CONTROL] = partial(comparison.by_static_control, question.model, question.settings.capital_level)
    appraisals, failures = {}, {}
    for method, appraise in methods.items():
        try:
            appraisals[method] = appraise()
        except NoSolutionError as error:
            failures[method] = str(error)
    return Compared(comparison, extensions, appraisals, failures)


def _extensions(own: CurveExtension | None, changes: Sequence[str]) -> dict[str, CurveExtension]:
    defaults = [kind() for kind in get_args(ExtensionKinds)]
    extensions = {each.kind: own if own and type(own) is type(each) else each for each in defaults}
    for change in changes:
        key, _, value = change.partition("=")
        kind, _, name = key.strip().partition(".")
        if not (name and value):
            raise InputError(f'--set "{change}" is not of the form KIND.SETTING=VALUE, such as monopole.rate=0.04.')
        if kind not in extensions:
            raise InputError(f'--set "{change}": there is no extension "{kind}".{suggestion(kind, extensions)}')
        known = extensions[kind].model_dump(exclude={"kind"})
        if name not in known:
            raise InputError(f'--set "{change}": the settings of {kind} are: {", ".join(known) or "none"}.')
        try:
            extensions[kind] = type(extensions[kind])(**known | {name: value.strip()})
        except ValidationError as error:
            raise InputError(f'--set "{change}": {error.errors()[0]["msg"]}. Rates are decimals.') from None
    return extensions
