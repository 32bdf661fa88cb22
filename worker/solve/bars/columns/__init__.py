"""Column generation: the master LP and its pricing. Several methods use it."""
