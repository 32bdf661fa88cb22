"""Gets work done: the Celery app, its slots, its clerk, and the limits on a job."""
