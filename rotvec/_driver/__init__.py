"""The driver: shapes, types, threads, errors, compiler options and caching, for every operation."""
