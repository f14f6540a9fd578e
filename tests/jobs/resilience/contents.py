"""All that a workspace has stored, in a form that two workspaces can share."""

import sqlalchemy as sa

from monitor.store.alert_tables import metadata

# PostgreSQL skips the ids of a transaction that never committed, and a basis or an edition is made of ids.
_MADE_OF_IDS = ("id", "basis", "edition")
_OF_THE_MOMENT = ("stamp", "content", "attempts", "sent_to")


def stored_rows(office):
    """Every row of every table, superseded ones too. A time only shows whether it is set."""
    with office.open() as workspace, workspace.database.read() as connection:
        return {
            name: [_comparable(row) for row in connection.execute(sa.select(table).order_by(*table.primary_key))]
            for name, table in metadata.tables.items()
        }


def _comparable(row):
    return {
        name: value is not None if name.endswith("_at") else value
        for name, value in row._asdict().items()
        if not name.endswith("_id") and name not in _MADE_OF_IDS + _OF_THE_MOMENT
    }
