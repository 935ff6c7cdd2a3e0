"""Abaqus, and CalculiX, which reads its input files."""
