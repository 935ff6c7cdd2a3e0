"""The comments above the rows of an OIM grain file, which is a plain table."""

import re
from collections.abc import Iterable

from ..._maps.phases import Phase


def described_columns(lines: Iterable[str]) -> list[str]:
    """From lines such as "# Column 2-4: Orientation (phi1, PHI, phi2) in degrees"."""
    found: dict[int, str] = {}
    for line in lines:
        if match := re.match(r"#\s*Columns? ([0-9]{1,3})(?:\s*-\s*([0-9]{1,3}))?\s*:\s*(.*)", line):
            places, meaning = range(int(match[1]), int(match[2] or match[1]) + 1), match[3].strip()
            parts = re.search(r"\(([^()]*,[^()]*)\)(.*)", meaning)
            if parts and len(parts[1].split(",")) == len(places):
                found |= zip(places, (f"{part.strip()} [{parts[2].strip()}]" for part in parts[1].split(",")))
            else:
                found |= dict.fromkeys(places, "phase" if "identifying the phase" in meaning else meaning)
    return [found.get(place, "") for place in range(1, max(found, default=0) + 1)]


def phases(header: str) -> dict[int, Phase]:
    listing = re.search(r"identifying the phase.*((?:\n#[ \t]+[0-9]{1,3} - .*)+)", header)
    entries = re.findall(r"([0-9]+) - (.*)", listing[1]) if listing else []
    return {int(index): Phase(name.strip()) for index, name in entries}
