"""Loading users' files and functions, with what they import."""
