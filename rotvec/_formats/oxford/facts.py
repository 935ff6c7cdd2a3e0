"""What Oxford's formats share."""

from ..._maps.phases import Frame
from ..._symmetry.names import CLASSES

VENDOR = "Oxford"
FRAME: Frame = "x||a*"
LAUE_CODES = dict(enumerate(CLASSES, 1))
