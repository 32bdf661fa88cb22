"""In the slot: starting job processes, holding them to their limits, and judging what they return."""
