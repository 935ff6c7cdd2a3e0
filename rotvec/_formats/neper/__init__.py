"""Neper, which makes and meshes polycrystals."""
