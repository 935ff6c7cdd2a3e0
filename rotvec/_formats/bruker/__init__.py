"""Bruker's ESPRIT."""
