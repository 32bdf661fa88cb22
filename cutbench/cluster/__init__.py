"""A cluster with no administrator: servers from wheels, and workers through Slurm."""
