"""Reading and writing maps of orientations."""
