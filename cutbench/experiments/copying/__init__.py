"""Copying experiments between databases."""
