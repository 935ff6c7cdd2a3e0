"""DAMASK, the crystal plasticity solver."""
