"""What every service shares: bus, store, RPC, clock, settings and telemetry."""
