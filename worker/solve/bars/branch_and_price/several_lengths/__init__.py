"""For several stock types, where the mix of bars sets the cost."""
