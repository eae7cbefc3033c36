"""All that is kept in the database, and the launcher of the bundled one."""
