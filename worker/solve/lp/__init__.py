"""Our own simplex method, for LPs that are solved again and again with small changes."""
