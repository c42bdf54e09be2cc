"""Backup and restore. docs/recovery.md says what a restored system has and lacks."""
