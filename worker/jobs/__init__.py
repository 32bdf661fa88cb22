"""Running one job: the job process, its supervisor, and what the two share."""
