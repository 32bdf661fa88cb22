"""Gets work done: the Celery app, its slots, its dispatcher, and the limits on a job."""
