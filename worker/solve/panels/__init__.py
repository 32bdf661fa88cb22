"""The solvers for panels."""
