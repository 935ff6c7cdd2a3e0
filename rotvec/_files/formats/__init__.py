"""The file formats: each module reads one, perhaps writes it, and registers it. Plain tables come last."""

# isort: off
from . import ang, ctf, crc, osc, hdf5, npy, vpsc, table  # noqa: F401
