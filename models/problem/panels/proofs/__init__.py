"""The checkers of certificates for panels. They use whole numbers only, and no solver."""
