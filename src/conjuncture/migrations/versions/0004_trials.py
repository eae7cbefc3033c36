"""The text of each definition, trials, whose records may be deleted, and sources' shapes."""

from alembic import op

revision = "0004"
down_revision = "0003"

_OF_AN_INDEX = ("definitions", "estimations", "estimation_decisions", "vintages", "frozen_values")
# The second condition keeps a published record safe even if a trial's version is put on top of it.
_FUNCTION = """
CREATE FUNCTION refuse_unless_trial() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF (SELECT document ->> 'trial' = 'true' FROM definitions
            WHERE index_id = OLD.index_id ORDER BY version DESC LIMIT 1)
        AND NOT EXISTS (SELECT FROM vintages JOIN definitions USING (index_id)
            WHERE index_id = OLD.index_id AND version = definition
                AND document ->> 'trial' IS DISTINCT FROM 'true')
    THEN
        RETURN OLD;
    END IF;
    RAISE EXCEPTION '% is append-only: % is refused', TG_TABLE_NAME, TG_OP
        USING ERRCODE = 'integrity_constraint_violation';
END $$
"""
_TRIGGERS = """
DROP TRIGGER append_only ON {table};
CREATE TRIGGER append_only BEFORE UPDATE OR TRUNCATE ON {table}
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
CREATE TRIGGER only_trials_go BEFORE DELETE ON {table}
    FOR EACH ROW EXECUTE FUNCTION refuse_unless_trial()
"""


def upgrade() -> None:
    _run("ALTER TABLE definitions ADD text text")
    _run("ALTER TABLE releases ADD shape json, ADD shape_findings json")
    _run(_FUNCTION)
    for table in _OF_AN_INDEX:
        _run(_TRIGGERS.format(table=table))


def _run(script: str) -> None:
    # Straight to the driver, which then takes percent signs and colons as they are.
    op.get_bind().connection.cursor().execute(script)
