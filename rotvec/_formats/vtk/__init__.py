"""VTK's image files, for ParaView."""
