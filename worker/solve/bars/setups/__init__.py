"""Cutting the same pieces with fewer distinct patterns."""
