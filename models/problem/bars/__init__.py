"""Cutting bars: one dimension."""
