"""An energy community that is dispatched as one, and its services to the DSO."""
