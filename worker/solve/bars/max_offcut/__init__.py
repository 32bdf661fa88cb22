"""For a widest offcut, where a piece cannot be left out of a pattern at will."""
