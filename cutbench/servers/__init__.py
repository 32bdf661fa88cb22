"""The processes behind a run: the broker, the database server and the workers, here or through Slurm."""
