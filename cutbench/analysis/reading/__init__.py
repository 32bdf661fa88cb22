"""Getting results out of the database."""
