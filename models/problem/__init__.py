"""The problem and its answers as plain data, with no SQL."""
