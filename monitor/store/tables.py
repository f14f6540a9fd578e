"""The tables of inputs and results. A change here needs a migration.

Nothing is overwritten. A correction adds a row and sets `superseded_at` on the old one; the current rows are those
where it is null.
"""

import datetime as dt
from typing import Any

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "pk": "pk_%(table_name)s",
    }
)


class UtcTime(sa.TypeDecorator[dt.datetime]):
    """A moment, kept in UTC, that comes back with its time zone from SQLite as well."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: dt.datetime | None, dialect: sa.Dialect) -> dt.datetime | None:
        return value and value.astimezone(dt.UTC).replace(tzinfo=None)

    def process_result_value(self, value: dt.datetime | None, dialect: sa.Dialect) -> dt.datetime | None:
        return value and value.replace(tzinfo=dt.UTC)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _link(name: str, table: str, nullable: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{table}.id"), nullable=nullable)


def _history(name: str, key: tuple[str, ...], *columns: sa.Column[Any]) -> sa.Table:
    """A table that keeps superseded rows, and in which the database itself allows one current row per key."""
    is_current = sa.text("superseded_at IS NULL")
    return sa.Table(
        name,
        metadata,
        sa.Column("id", sa.Integer, primary_key=True),
        *columns,
        sa.Column("stored_at", UtcTime, nullable=False),
        sa.Column("superseded_at", UtcTime),
        sa.Index(f"current_{name}", *key, unique=True, sqlite_where=is_current, postgresql_where=is_current),
    )


curves = _history(
    "curves",
    ("date", "state"),
    *_required(sa.Date, "date"),
    *_required(sa.Text, "state", "tenors", "source"),  # state: accepted, held or rejected
    *_required(sa.JSON, "quotes"),
    *_optional(sa.Text, "suspicion"),
)

files = sa.Table(
    "files",
    metadata,
    sa.Column("sha256", sa.Text, primary_key=True),
    *_required(sa.LargeBinary, "compressed"),
)

file_stamps = sa.Table(
    "file_stamps",
    metadata,
    sa.Column("path", sa.Text, primary_key=True),
    *_required(sa.Text, "stamp", "sha256"),
)

asset_positions = _history(
    "asset_positions",
    ("block", "date"),
    *_required(sa.Text, "block", "source", "sha256"),
    *_required(sa.Date, "date"),
    *_required(sa.Double, "market_value", "second_derivative"),
    *_required(sa.JSON, "dv01"),
    *_optional(sa.JSON(none_as_null=True), "portfolio"),
)

openings = _history(
    "openings",
    ("block", "date"),
    *_required(sa.Text, "block", "version"),
    *_required(sa.Date, "date"),
    _link("curve_id", "curves"),
    _link("fallback_id", "openings", nullable=True),
    *_required(sa.Integer, "terms"),
    *_required(sa.Boolean, "passed"),
    *_optional(sa.Text, "failure"),
    *_required(sa.JSON, "rates", "drivers", "inputs", "totals", "settings", "valuation", "hessian", "moves"),
    *_required(sa.JSON, "validation", "document"),
)

days = _history(
    "days",
    ("block", "date"),
    *_required(sa.Text, "block", "basis", "method", "version"),
    *_required(sa.Date, "date", "previous_date"),
    _link("proxy_id", "openings"),
    _link("curve_id", "curves"),
    *_optional(sa.Text, "restated_because"),
    *_required(sa.Boolean, "in_domain", "assets_matched", "provisional"),
    *_required(sa.Double, "size", "pvfb", "std_error", "duration", "convexity", "third_order"),
    *_required(sa.Double, "asset_value", "asset_second_derivative", "surplus_mean", "surplus_volatility"),
    *_required(sa.Double, "duration_gap", "key_rate_mix", "convexity_gap", "hedge_drift"),
    *_required(sa.Double, "asset_change", "liability_change", "driver_change", "breakage", "breakage_mtd"),
    *_required(sa.Double, "breakage_convexity", "breakage_higher_order"),
    *_optional(sa.Double, "asset_change_full", "total_return_share", "hurdle"),
    *_required(sa.JSON, "provisional_reasons", "rates", "interpolated", "drivers", "dv01", "asset_dv01"),
    *_required(sa.JSON, "key_rate_gaps", "breakage_mismatch", "month_to_date", "limits"),
    *_required(sa.JSON, "drift_by_key_rate", "drift_by_component", "hedge"),
)

missed_days = _history(
    "missed_days",
    ("block", "date"),
    *_required(sa.Text, "block", "basis", "reason"),
    *_required(sa.Date, "date"),
)

closings = _history(
    "closings",
    ("block", "month"),
    *_required(sa.Text, "block", "month", "basis", "version"),
    *_required(sa.Date, "date"),
    _link("opening_id", "openings"),
    _link("next_opening_id", "openings"),
    *_required(sa.Boolean, "provisional"),
    *_required(sa.Double, "pvfb", "next_pvfb"),
    *_optional(sa.Double, "full_pvfb", "full_std_error"),
    *_required(sa.JSON, "bridge", "replay"),
    *_optional(sa.JSON(none_as_null=True), "economic_capital", "gains"),
)
