"""Alembic's script folder. `Database` runs it when the stored revision is behind."""
