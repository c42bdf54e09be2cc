"""The joint dispatch of a community and its services to the DSO, as parts of a plan."""
