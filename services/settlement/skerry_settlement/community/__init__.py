"""The money of community services and of the joint dispatch."""
