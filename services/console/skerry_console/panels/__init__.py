"""What each panel shows. A function that has nothing to show raises NotFoundError."""
