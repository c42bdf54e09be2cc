"""gRPC: calling, serving, and converting its messages."""
