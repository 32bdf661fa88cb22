"""A plan for panels, for people to read and to saw by."""
