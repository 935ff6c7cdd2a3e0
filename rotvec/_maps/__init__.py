"""Maps of orientations in memory: their points, phases, grids and frames."""
