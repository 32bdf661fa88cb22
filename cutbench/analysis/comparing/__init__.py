"""Whether one method beats another."""
