"""rotvec's own formats. docs/formats.md describes them."""
