"""The steps of the methods that rank patterns and solve on the best."""
