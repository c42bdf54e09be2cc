"""What a service or a box keeps, in memory, PostgreSQL or SQLite."""
