"""The commands for community services, and their study."""
