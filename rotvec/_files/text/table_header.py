"""Where a plain table's rows begin, what its columns are called, and what its preamble says of phases."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from .. import names
from ..phases import Phase, laue_of_space_group, phase_from_file, whole
from .decoding import Line, TextFile
from .dialect import DELIMITERS, best_delimiter, count_numbers, is_comment, number, split
from .rows import MOST_COLUMNS

_MOST_PREAMBLE_LINES = 2000
_PATHFINDER_NAMES = ["X (px)", "Y (px)", "Phase", "Euler1 (deg)", "Euler2 (deg)", "Euler3 (deg)"]


@dataclass
class TableHeader:
    last_line: int
    names: list[str] = field(default_factory=list)
    described: bool = False  # the names come from a description, which may not match the rows


def _ways_to_split(text: str) -> list[list[str]]:
    text = re.sub(r"^\s*[#%]+ *", "", text[:100_000])
    by_blanks = re.findall(r'[^\s"]+(?: [(\[][^)\]]*[)\]])?|"[^"]*"', text)  # a unit stays with its name
    ways = [split(text, delimiter) for delimiter in DELIMITERS[:-1]]
    return [*ways, [name.strip('"') for name in by_blanks], re.split(r"\s{2,}|\t", text.strip())]


def _is_data(line: Line) -> bool:
    text = line.text[:2000]
    if is_comment(text) or not re.search(r"\d|(?i:nan|n/a)", text):
        return False
    cells = [cell for cell in split(text, best_delimiter([text])) if cell]
    # A lone whole number may count the rows; a lone fraction is what is left of one.
    return count_numbers(cells) >= max(1 if "." in text else 2, len(cells) / 2) and (
        len(cells) != 2 or count_numbers(cells) == 2
    )


def _with_units(file: TextFile, header: TableHeader) -> TableHeader:
    """Take in a line of units below the names."""
    below = next((line for line in file.lines(header.last_line) if line.text.strip()), None)
    if below and not re.search(r"\d", below.text) and names.states_degrees(below.text) is not None:
        units = max(_ways_to_split(below.text), key=len)
        merged = [
            f"{name} [{unit}]" if unit else name
            for name, unit in zip(header.names, [*units, *[""] * MOST_COLUMNS])
        ]
        return TableHeader(below.number, merged)
    return header


def _described_columns(lines: list[Line]) -> list[str]:
    """From an OIM grain file's comments, as in "Column 2-4: Orientation (phi1, PHI, phi2) in degrees"."""
    found: dict[int, str] = {}
    for line in lines:
        if match := re.match(r"#\s*Columns? ([0-9]{1,3})(?:\s*-\s*([0-9]{1,3}))?\s*:\s*(.*)", line.text):
            places, meaning = range(int(match[1]), int(match[2] or match[1]) + 1), match[3].strip()
            parts = re.search(r"\(([^()]*,[^()]*)\)(.*)", meaning)
            if parts and len(parts[1].split(",")) == len(places):
                found |= zip(places, (f"{part.strip()} [{parts[2].strip()}]" for part in parts[1].split(",")))
            else:
                found |= dict.fromkeys(places, "phase" if "identifying the phase" in meaning else meaning)
    return [found.get(place, "") for place in range(1, max(found, default=0) + 1)]


def find_header(file: TextFile, names_a_rotation: Callable[[list[str]], bool]) -> TableHeader:
    lines = list(itertools.islice(file.lines(), _MOST_PREAMBLE_LINES))
    data, run = None, 0
    for line in lines:
        if _is_data(line):
            data, run = data or line, run + 1
            if run > 40:  # no preamble has so many rows of numbers
                break
        elif line.text.strip():
            run, ways = 0, [way for way in _ways_to_split(line.text) if names_a_rotation(way)]
            below = next((other for other in lines[line.number :] if other.text.strip(" \t,;")), None)
            if ways and not (below and any(map(names_a_rotation, _ways_to_split(below.text)))):
                if line.text.lstrip().startswith("#") and _described_columns([line]):
                    continue
                width = len(split(below.text, best_delimiter([below.text]))) if below else 0
                return _with_units(
                    file, TableHeader(line.number, min(ways, key=lambda way: len(way) != width))
                )
    if opening := next((line for line in lines if re.fullmatch(r"Data:[\s,;]*", line.text)), None):
        data = next(filter(_is_data, lines[opening.number :]), None)
        width = len(split(data.text, best_delimiter([data.text]))) if data else 0
        return TableHeader(opening.number, [*_PATHFINDER_NAMES, *[""] * (width - 6)], described=True)
    if data is None:
        raise file.error("neither the names of a rotation's columns nor rows of numbers were found")
    # Lines of bare separators belong to the rows, where they may be missing rotations.
    above = lines[
        : max((line.number for line in lines[: data.number - 1] if line.text.strip(" \t,;")), default=0)
    ]
    if described := _described_columns(above):
        return TableHeader(len(above), described, described=True)
    width = len(split(data.text, best_delimiter([data.text])))
    title = above[-1].text if above else ""
    return TableHeader(len(above), next((way for way in _ways_to_split(title) if len(way) == width > 2), []))


def preamble_phases(header: str) -> dict[int, Phase]:
    """The phases that OIM grain files, Pathfinder and ESPRIT list above their rows."""
    phases = {}
    if listing := re.search(r"identifying the phase.*((?:\n#[ \t]+[0-9]{1,3} - .*)+)", header):
        phases = {
            int(index): Phase(name.strip()) for index, name in re.findall(r"([0-9]+) - (.*)", listing[1])
        }
    elif listing := re.search(r"^Phases:(.*?)^(Map Size|Data):", header, re.M | re.S):
        rows = (split(line, best_delimiter([line]).replace(" ", ",")) for line in listing[1].split("\n"))
        phases = {
            whole(number(row[0])): Phase(row[1]) for row in rows if row[1:] and whole(number(row[0])) > 0
        }
    for index, block in enumerate(re.split(r"(?m)^#[ \t]*Name[ \t]*:", header)[1:], 1):
        keys = {
            key.lower(): value.strip() for key, value in re.findall(r"(?m)^#[ \t]*(\w+)[ \t]*:(.*)", block)
        }
        if "spacegroup" in keys:
            constants = [number(keys.get(key, "")) for key in ("a", "b", "c", "alpha", "beta", "gamma")]
            laue, name = laue_of_space_group(keys["spacegroup"]), block.partition("\n")[0].strip()
            phases[index] = phase_from_file(name, laue, constants, None, number(keys["spacegroup"]))
    return phases
