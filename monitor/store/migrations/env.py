"""Alembic's entry point. Migrations run inside the transaction that `monitor.store.schema.prepare` opened."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
context.run_migrations()
