"""Searching a method's parameters through the queue, and judging the winner on instances that it never saw."""
