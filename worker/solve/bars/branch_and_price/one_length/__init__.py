"""For one endless stock length, where the cost is the number of bars."""
