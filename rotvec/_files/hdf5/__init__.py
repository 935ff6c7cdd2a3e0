"""The layouts of HDF5 files. Each module has `scans(file)`, which names the scans it can read, and `read`."""
