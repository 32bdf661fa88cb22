"""A heuristic for plans that may waste next to nothing."""
