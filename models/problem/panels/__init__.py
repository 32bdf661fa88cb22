"""Rectangles from panels, by guillotine cuts."""
