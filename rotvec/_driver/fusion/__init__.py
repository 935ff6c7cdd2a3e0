"""Users' own functions as kernels. One runs once, on stand-ins, and what it did becomes a `Program`."""
