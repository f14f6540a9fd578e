"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

CURRENT = sa.text("superseded_at IS NULL")


def upgrade() -> None:
    op.create_table(
        "alerts",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("reading", sa.JSON()),
        sa.Column("opened_on", sa.Date(), nullable=False),
        sa.Column("seen_on", sa.Date(), nullable=False),
        sa.Column("told_on", sa.Date(), nullable=False),
        sa.Column("acknowledged", sa.Boolean(), nullable=False),
        sa.Column("resolved_on", sa.Date()),
        sa.PrimaryKeyConstraint("id", name="pk_alerts"),
    )
    op.create_index(
        "open_alerts",
        "alerts",
        ["block", "name", "subject"],
        unique=True,
        sqlite_where=sa.text("resolved_on IS NULL"),
        postgresql_where=sa.text("resolved_on IS NULL"),
    )
    op.create_table(
        "asset_positions",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("market_value", sa.Double(), nullable=False),
        sa.Column("second_derivative", sa.Double(), nullable=False),
        sa.Column("dv01", sa.JSON(), nullable=False),
        sa.Column("portfolio", sa.JSON()),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("superseded_at", sa.DateTime()),
        sa.PrimaryKeyConstraint("id", name="pk_asset_positions"),
    )
    op.create_index(
        "current_asset_positions",
        "asset_positions",
        ["block", "date"],
        unique=True,
        sqlite_where=CURRENT,
        postgresql_where=CURRENT,
    )
    op.create_table(
        "curves",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("tenors", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("quotes", sa.JSON(), nullable=False),
        sa.Column("suspicion", sa.Text()),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("superseded_at", sa.DateTime()),
        sa.PrimaryKeyConstraint("id", name="pk_curves"),
    )
    op.create_index(
        "current_curves", "curves", ["date", "state"], unique=True, sqlite_where=CURRENT, postgresql_where=CURRENT
    )
    op.create_table(
        "emails",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("message_id", sa.Text(), nullable=False),
        sa.Column("recipient", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("queued_at", sa.DateTime(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text()),
        sa.Column("sent_at", sa.DateTime()),
        sa.Column("sent_to", sa.Text()),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_emails"),
        sa.UniqueConstraint("message_id", name="uq_emails_message_id"),
    )
    op.create_index(
        "waiting_emails",
        "emails",
        ["id"],
        unique=False,
        sqlite_where=sa.text("sent_at IS NULL"),
        postgresql_where=sa.text("sent_at IS NULL"),
    )
    op.create_table(
        "file_stamps",
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("path", name="pk_file_stamps"),
    )
    op.create_table(
        "files",
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("compressed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sha256", name="pk_files"),
    )
    op.create_table(
        "issued_reports",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("month", sa.Text(), nullable=False),
        sa.Column("edition", sa.Text(), nullable=False),
        sa.Column("issued_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_issued_reports"),
    )
    op.create_table(
        "missed_days",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("superseded_at", sa.DateTime()),
        sa.PrimaryKeyConstraint("id", name="pk_missed_days"),
    )
    op.create_index(
        "current_missed_days",
        "missed_days",
        ["block", "date"],
        unique=True,
        sqlite_where=CURRENT,
        postgresql_where=CURRENT,
    )
    op.create_table(
        "alert_steps",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("alert_id", sa.Integer(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("reading", sa.JSON()),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("routed_at", sa.DateTime()),
        sa.ForeignKeyConstraint(["alert_id"], ["alerts.id"], name="fk_alert_steps_alert_id"),
        sa.PrimaryKeyConstraint("id", name="pk_alert_steps"),
    )
    op.create_index("ix_alert_steps_alert_id", "alert_steps", ["alert_id"], unique=False)
    op.create_index("ix_alert_steps_date", "alert_steps", ["date"], unique=False)
    op.create_index(
        "unrouted_alert_steps",
        "alert_steps",
        ["id"],
        unique=False,
        sqlite_where=sa.text("routed_at IS NULL"),
        postgresql_where=sa.text("routed_at IS NULL"),
    )
    op.create_table(
        "openings",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("curve_id", sa.Integer(), nullable=False),
        sa.Column("fallback_id", sa.Integer()),
        sa.Column("terms", sa.Integer(), nullable=False),
        sa.Column("passed", sa.Boolean(), nullable=False),
        sa.Column("failure", sa.Text()),
        sa.Column("rates", sa.JSON(), nullable=False),
        sa.Column("drivers", sa.JSON(), nullable=False),
        sa.Column("inputs", sa.JSON(), nullable=False),
        sa.Column("totals", sa.JSON(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("valuation", sa.JSON(), nullable=False),
        sa.Column("hessian", sa.JSON(), nullable=False),
        sa.Column("moves", sa.JSON(), nullable=False),
        sa.Column("validation", sa.JSON(), nullable=False),
        sa.Column("document", sa.JSON(), nullable=False),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("superseded_at", sa.DateTime()),
        sa.ForeignKeyConstraint(["curve_id"], ["curves.id"], name="fk_openings_curve_id"),
        sa.ForeignKeyConstraint(["fallback_id"], ["openings.id"], name="fk_openings_fallback_id"),
        sa.PrimaryKeyConstraint("id", name="pk_openings"),
    )
    op.create_index(
        "current_openings", "openings", ["block", "date"], unique=True, sqlite_where=CURRENT, postgresql_where=CURRENT
    )
    op.create_table(
        "closings",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("month", sa.Text(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("opening_id", sa.Integer(), nullable=False),
        sa.Column("next_opening_id", sa.Integer(), nullable=False),
        sa.Column("provisional", sa.Boolean(), nullable=False),
        sa.Column("pvfb", sa.Double(), nullable=False),
        sa.Column("next_pvfb", sa.Double(), nullable=False),
        sa.Column("full_pvfb", sa.Double()),
        sa.Column("full_std_error", sa.Double()),
        sa.Column("bridge", sa.JSON(), nullable=False),
        sa.Column("replay", sa.JSON(), nullable=False),
        sa.Column("economic_capital", sa.JSON()),
        sa.Column("gains", sa.JSON()),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("superseded_at", sa.DateTime()),
        sa.ForeignKeyConstraint(["next_opening_id"], ["openings.id"], name="fk_closings_next_opening_id"),
        sa.ForeignKeyConstraint(["opening_id"], ["openings.id"], name="fk_closings_opening_id"),
        sa.PrimaryKeyConstraint("id", name="pk_closings"),
    )
    op.create_index(
        "current_closings", "closings", ["block", "month"], unique=True, sqlite_where=CURRENT, postgresql_where=CURRENT
    )
    op.create_table(
        "days",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("block", sa.Text(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("previous_date", sa.Date(), nullable=False),
        sa.Column("proxy_id", sa.Integer(), nullable=False),
        sa.Column("curve_id", sa.Integer(), nullable=False),
        sa.Column("restated_because", sa.Text()),
        sa.Column("in_domain", sa.Boolean(), nullable=False),
        sa.Column("assets_matched", sa.Boolean(), nullable=False),
        sa.Column("provisional", sa.Boolean(), nullable=False),
        sa.Column("size", sa.Double(), nullable=False),
        sa.Column("pvfb", sa.Double(), nullable=False),
        sa.Column("std_error", sa.Double(), nullable=False),
        sa.Column("duration", sa.Double(), nullable=False),
        sa.Column("convexity", sa.Double(), nullable=False),
        sa.Column("third_order", sa.Double(), nullable=False),
        sa.Column("asset_value", sa.Double(), nullable=False),
        sa.Column("asset_second_derivative", sa.Double(), nullable=False),
        sa.Column("surplus_mean", sa.Double(), nullable=False),
        sa.Column("surplus_volatility", sa.Double(), nullable=False),
        sa.Column("duration_gap", sa.Double(), nullable=False),
        sa.Column("key_rate_mix", sa.Double(), nullable=False),
        sa.Column("convexity_gap", sa.Double(), nullable=False),
        sa.Column("hedge_drift", sa.Double(), nullable=False),
        sa.Column("asset_change", sa.Double(), nullable=False),
        sa.Column("liability_change", sa.Double(), nullable=False),
        sa.Column("driver_change", sa.Double(), nullable=False),
        sa.Column("breakage", sa.Double(), nullable=False),
        sa.Column("breakage_mtd", sa.Double(), nullable=False),
        sa.Column("breakage_convexity", sa.Double(), nullable=False),
        sa.Column("breakage_higher_order", sa.Double(), nullable=False),
        sa.Column("asset_change_full", sa.Double()),
        sa.Column("total_return_share", sa.Double()),
        sa.Column("hurdle", sa.Double()),
        sa.Column("provisional_reasons", sa.JSON(), nullable=False),
        sa.Column("rates", sa.JSON(), nullable=False),
        sa.Column("interpolated", sa.JSON(), nullable=False),
        sa.Column("drivers", sa.JSON(), nullable=False),
        sa.Column("dv01", sa.JSON(), nullable=False),
        sa.Column("asset_dv01", sa.JSON(), nullable=False),
        sa.Column("key_rate_gaps", sa.JSON(), nullable=False),
        sa.Column("breakage_mismatch", sa.JSON(), nullable=False),
        sa.Column("month_to_date", sa.JSON(), nullable=False),
        sa.Column("limits", sa.JSON(), nullable=False),
        sa.Column("drift_by_key_rate", sa.JSON(), nullable=False),
        sa.Column("drift_by_component", sa.JSON(), nullable=False),
        sa.Column("hedge", sa.JSON(), nullable=False),
        sa.Column("stored_at", sa.DateTime(), nullable=False),
        sa.Column("superseded_at", sa.DateTime()),
        sa.ForeignKeyConstraint(["curve_id"], ["curves.id"], name="fk_days_curve_id"),
        sa.ForeignKeyConstraint(["proxy_id"], ["openings.id"], name="fk_days_proxy_id"),
        sa.PrimaryKeyConstraint("id", name="pk_days"),
    )
    op.create_index(
        "current_days", "days", ["block", "date"], unique=True, sqlite_where=CURRENT, postgresql_where=CURRENT
    )
    op.create_table(
        "emailed_steps",
        sa.Column("step_id", sa.Integer(), nullable=False),
        sa.Column("email_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["email_id"], ["emails.id"], name="fk_emailed_steps_email_id"),
        sa.ForeignKeyConstraint(["step_id"], ["alert_steps.id"], name="fk_emailed_steps_step_id"),
        sa.PrimaryKeyConstraint("step_id", "email_id", name="pk_emailed_steps"),
    )
