"""Bills from files, their outputs, coefficient files, and the check of the Merkle log."""
