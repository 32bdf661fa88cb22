"""A plan as a person takes it to the saw."""
