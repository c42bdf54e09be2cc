"""Keys, signatures, encryption and TLS."""
