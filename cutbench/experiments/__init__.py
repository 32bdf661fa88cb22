"""What is done to a whole experiment: running, steering, tuning, copying and verifying it."""
