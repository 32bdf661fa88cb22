"""BP: a search for the cheapest plan, and the proof that it is."""
