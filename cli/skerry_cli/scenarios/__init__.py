"""From a user's files and flags to the script of a run."""
