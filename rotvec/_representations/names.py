"""From what callers type to representations, and what to say if it is none."""

import difflib
import re

from . import base
from .base import BASIC, Representation

# In any letter case. They give way to representations that users register under these names.
_EVERYDAY = {
    "bunge": "eu",
    "euler": "eu",
    "quaternion": "qu",
    "axis-angle": "ax",
    "homochoric": "ho",
    "cubochoric": "cu",
    "rotvec": "rv",
}
_AMBIGUOUS = {
    "rodrig": "'ro' is De Graef's four numbers, the axis and tan(ω/2), and 'gibbs' their product",
    "matri": "'om' is the passive g, from sample to crystal, and 'om-active' its transpose, as in SciPy",
}


def _bare(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def _meant(name: str) -> str | None:
    """Only a slip of spelling is corrected. Short names that look alike are other rotations."""
    if same := [known for known in base.names() if _bare(known) == _bare(name)]:
        return same[0]
    everyday = {_bare(word): rep for word, rep in _EVERYDAY.items()}
    shortened = [word for word in everyday if len(name) > 3 and word.startswith(_bare(name))]
    misspelled = difflib.get_close_matches(_bare(name), everyday, 1, 0.88)
    return next((everyday[word] for word in shortened + misspelled), None)


def lookup(name: str) -> Representation:
    """The representation of that name, or an error that lists the names."""
    if isinstance(name, str) and (found := base.find(name) or base.find(_EVERYDAY.get(name.lower(), ""))):
        return found
    meant = _meant(str(name))
    for start, meanings in _AMBIGUOUS.items():
        if not meant and start in str(name).lower() and "modified" not in str(name).lower():
            raise ValueError(f"the representation {name!r} is ambiguous: {meanings}")
    plain = (
        each for each in base.names(with_aliases=False) if not re.search(r"(-extrinsic|-signed|\d)$", each)
    )
    raise ValueError(
        f"unknown representation {name!r}{f' (did you mean {meant!r}?)' if meant else ''}; expected one of "
        f"{', '.join(dict.fromkeys([*BASIC, *plain]))}; a sequence with -extrinsic or -signed; "
        f"or {', '.join(base.families)} with a number, as in tan4"
    )
