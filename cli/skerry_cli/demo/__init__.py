"""`skerry demo`: a script played to a live plant on a stepped clock."""
