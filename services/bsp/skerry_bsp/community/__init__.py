"""Peak shaving, ramp reduction and backup for the DSO. docs/community-services.md is the guide."""
