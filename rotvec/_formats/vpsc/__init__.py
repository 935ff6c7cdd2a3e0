"""VPSC, the viscoplastic self-consistent code."""
