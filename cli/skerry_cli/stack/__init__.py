"""The whole plant on one machine: broker, database, services and boxes."""
