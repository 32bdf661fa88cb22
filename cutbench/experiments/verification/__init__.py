"""Checking what is stored again, from nothing but that and with no solver."""
