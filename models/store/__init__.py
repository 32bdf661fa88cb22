"""The database: its tables, views and migrations, and the queries that producers and workers share."""
