"""Thermo Fisher's EBSD software."""
