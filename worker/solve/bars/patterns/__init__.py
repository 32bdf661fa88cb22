"""Counting, enumerating and scoring all the patterns of an instance."""
