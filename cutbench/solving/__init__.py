"""Solving one instance with no queue, and drawing its plan."""
