"""Checkers of lower bounds. They share no code with the solvers."""
