"""From the symbols and numbers of point groups and space groups to Laue groups."""

import bisect
import re

from .groups import BY_NAME

# In the order of the International Tables.
CLASSES = ("-1", "2/m", "mmm", "4/m", "4/mmm", "-3", "-3m", "6/m", "6/mmm", "m-3", "m-3m")
_LAST_SPACE_GROUPS = (2, 15, 74, 88, 142, 148, 167, 176, 194, 206, 230)
SPACE_GROUPS_OF_31M = (149, 151, 153, 157, 159, 162, 163)


def laue_class(laue: str) -> str:
    """The class of a setting, for formats that have no codes for settings."""
    return {"112/m": "2/m", "2/m11": "2/m", "-31m": "-3m"}.get(laue, laue)


def class_of_space_group(number: int) -> str:
    return CLASSES[bisect.bisect_left(_LAST_SPACE_GROUPS, number)]


def laue_of_symbol(symbol: str | None) -> str | None:
    group = BY_NAME.get(str(symbol).replace(" ", ""))
    return group.name if group else None


def laue_of_space_group(symbol: str) -> str | None:
    """From a Hermann-Mauguin symbol, by taking the translations out of its axes and planes."""
    symbol = re.sub(r"\s|_|\(.*|:.*", "", symbol)
    if symbol == "P32":  # a screw axis, unlike R32
        return "-3"
    for name in sorted(BY_NAME, key=len, reverse=True):
        screws = "[346]" if name.lstrip("-").startswith("3") else "[2346]"
        pattern = re.sub(screws, lambda axis: f"{axis[0]}[1-{int(axis[0]) - 1}]?", name)
        if re.fullmatch("[PABCIFR]" + pattern.replace("m", "[mabcnde]"), symbol):
            return BY_NAME[name].name
    return None
