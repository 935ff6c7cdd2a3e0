"""Text as people save it: encodings, dialects, and numbers parsed and printed at compiled speed."""
