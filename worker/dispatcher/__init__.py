"""A worker's dispatcher: the one process that talks to the database, for all of that worker's slots."""
