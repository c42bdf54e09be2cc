"""What the commands on clients and policies need beside a running aai."""
