"""The processes in which methods load and run."""
