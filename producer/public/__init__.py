"""The public sets of instances: which there are, fetching them, and reading them from the cache."""
