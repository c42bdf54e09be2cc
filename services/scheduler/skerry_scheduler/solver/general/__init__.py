"""The general path: sites as linear or mixed-integer programs, solved by OR-Tools."""
