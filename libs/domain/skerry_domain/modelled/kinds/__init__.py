"""Every class in a module of this folder that has a `kind` can be declared at a site."""
