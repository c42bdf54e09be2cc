"""What a plant on Kubernetes needs beside its services."""
