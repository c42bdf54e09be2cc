"""Kafka: its clients, its topics and the records that a process has fetched."""
