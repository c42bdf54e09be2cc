"""The reserve that a community sells, and the units that give it."""
