"""Backup, restore and dead letters. docs/recovery.md says what a restored system has and lacks."""
