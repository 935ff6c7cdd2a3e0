"""What Bruker's formats share."""

from ..._symmetry.names import laue_of_space_group

VENDOR = "Bruker"


def laue_of_marked_up(symbol: str) -> str | None:
    """From a space group with Bruker's marks for bars and subscripts, such as "P 6#sub3/mmc"."""
    return laue_of_space_group(symbol.replace("#ovl", "-").replace("#sub", ""))
