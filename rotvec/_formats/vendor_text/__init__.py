"""What the writers of .ang and .ctf share."""
