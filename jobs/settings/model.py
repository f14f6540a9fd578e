"""Everything that almwatch.toml may hold."""

import datetime as dt
from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, field_validator, model_validator

from jobs.models.annuity import AnnuitySettings
from jobs.models.cashflows import CashFlowSettings
from jobs.models.contract import LiabilitySettings
from jobs.models.function import FunctionSettings
from jobs.models.ltc import LtcSettings
from jobs.models.pension import PensionSettings
from jobs.models.vendor import VendorSettings
from jobs.settings.mail import MailSettings, Recipient
from jobs.settings.schedule import ScheduleSettings
from monitor.alerts.policy import AlertPolicy
from monitor.calendar import Calendar
from monitor.inputs.options import CurveReadOptions, ReadOptions
from monitor.limits import Limits
from monitor.screening import ScreeningSettings
from valuation.capital.factors import CapitalFactors
from valuation.curves.spec import CurveSpec
from valuation.hedging.trading import TradingSettings
from valuation.types import Assumptions

SETTINGS_VERSION = 1

AnyLiabilities = Annotated[
    AnnuitySettings | LtcSettings | PensionSettings | CashFlowSettings | VendorSettings | FunctionSettings,
    Field(discriminator="kind"),
]


_LIABILITIES: TypeAdapter[LiabilitySettings] = TypeAdapter(AnyLiabilities)


def liabilities_from_json(stored: dict[str, object]) -> LiabilitySettings:
    return _LIABILITIES.validate_python(stored)


class BlockSettings(Assumptions):
    name: str = Field(min_length=1, max_length=200)
    start: dt.date
    """The first opening. Monitoring begins on the next business day."""
    liabilities: AnyLiabilities
    limits: Limits = Field(default_factory=Limits)
    trading: TradingSettings = Field(default_factory=TradingSettings)
    capital_factors: CapitalFactors = Field(default_factory=CapitalFactors)
    recipients: tuple[Recipient, ...] = ()

    @field_validator("name")
    @classmethod
    def _storable(cls, name: str) -> str:
        if "\0" in name or not name.strip():
            raise ValueError("a name cannot be blank or hold a null character")
        return name


class CurveSettings(CurveSpec):
    """The `[curves]` table: how curves are built, and how their files and history are used."""

    history_years: int = Field(default=10, ge=2, le=100)
    """How far back the moves behind the principal components and the risk figures go."""
    reading: CurveReadOptions = Field(default_factory=CurveReadOptions)

    @property
    def spec(self) -> CurveSpec:
        return CurveSpec(**{name: getattr(self, name) for name in CurveSpec.model_fields})


class Settings(Assumptions):
    version: Literal[1] = 1
    title: str = "almwatch"
    """The company or plan, as named on reports."""
    notice: str = ""
    """A line that every report and email carries, such as that the data is simulated."""
    currency: str = "USD"
    seed: int = Field(default=1, ge=0, lt=2**32)
    database: str = "sqlite:///almwatch.db"
    cluster: str | None = None
    """A Dask scheduler's address for calibrations."""
    drivers: str | None = None
    """The file with each day's drivers besides rates."""
    calendar: Calendar = Field(default_factory=Calendar)
    curves: CurveSettings = Field(default_factory=CurveSettings)
    reading: ReadOptions = Field(default_factory=ReadOptions)
    screening: ScreeningSettings = Field(default_factory=ScreeningSettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    mail: MailSettings = Field(default_factory=MailSettings)
    alerts: AlertPolicy = Field(default_factory=AlertPolicy)
    recipients: tuple[Recipient, ...] = ()
    blocks: tuple[BlockSettings, ...] = Field(min_length=1)

    @field_validator("database")
    @classmethod
    def _no_password(cls, url: str) -> str:
        account, at, _ = url.partition("://")[2].rpartition("@")
        if not url.startswith("sqlite") and ((at and ":" in account) or "password=" in url):
            raise ValueError("keep the password out of this file; set PGPASSWORD or ALMWATCH_DATABASE_URL")
        return url

    @model_validator(mode="after")
    def _blocks_agree(self) -> Self:
        for name, count in Counter(block.name for block in self.blocks).items():
            if count > 1:
                raise ValueError(f'{count} blocks are named "{name}"')
        for block in self.blocks:
            for tenor in block.limits.key_rate_gap_by_tenor.keys() - set(self.curves.key_tenors):
                raise ValueError(f'block "{block.name}" has a limit at {tenor}, which is not among the key tenors')
            if block.liabilities.driver_names() and self.drivers is None:
                raise ValueError(f'block "{block.name}" has drivers besides rates; name their daily file in `drivers`')
        return self
