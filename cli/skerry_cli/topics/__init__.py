"""Looking at the topics of a running system."""
