"""Alembic's entry point. Migrations run inside the caller's transaction, so all or none apply."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()
