"""The solvers for bars."""
