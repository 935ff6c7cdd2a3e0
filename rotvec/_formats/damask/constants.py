"""The user's file of constants, which holds what rotvec cannot know of each phase."""

from pathlib import Path
from typing import Any

from ..._files.text.decoding import unicode_as_utf8
from ..._words import one_line
from .documents import YamlError, loaded, yaml_library

Constants = dict[str, dict[str, Any]]  # by the name of the phase

_MOST_VALUES = 100_000  # aliases can multiply them, or form a loop
_DEEPEST = 30


class _Copier:
    """Copies values without aliases or line breaks, which DAMASK's own parser does not read."""

    def __init__(self) -> None:
        self._room = _MOST_VALUES

    def copy(self, value: Any, depth: int = 0) -> Any:
        self._room -= 1
        if self._room < 0 or depth > _DEEPEST:
            raise YamlError("its aliases repeat too much, or refer to themselves")
        if isinstance(value, dict):
            return {one_line(key): self.copy(each, depth + 1) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [self.copy(each, depth + 1) for each in value]
        return value if value is None or isinstance(value, int | float) else one_line(value)


def read_constants(path: Path) -> Constants:
    try:
        content = loaded(unicode_as_utf8(path.read_bytes()))
        phases = _Copier().copy(content.get("phase")) if isinstance(content, dict) else None
    except YamlError as error:
        raise ValueError(f"{path}: {error}") from None
    if not isinstance(phases, dict) or not phases:
        raise ValueError(f"{path}: a materials file for DAMASK must have a `phase:` mapping, by phase name")
    for name, entry in phases.items():
        if not isinstance(entry, dict):
            raise ValueError(f"{path}: the phase {name!r} must be a mapping, with keys such as `mechanical:`")
    return phases


def entry_for(constants: Constants, *names: str) -> dict[str, Any] | None:
    """By any of these names, exactly or else in any case."""
    folded = {name.casefold(): entry for name, entry in constants.items()}
    found = [constants[name] for name in names if name in constants]
    found += [folded[name.casefold()] for name in names if name.casefold() in folded]
    return found[0] if found else None


def as_lines(entry: dict[str, Any]) -> list[str]:
    if not entry:
        return []
    yaml = yaml_library()

    class Dumper(yaml.SafeDumper):  # type: ignore[name-defined, misc]
        """Mappings in blocks and lists in brackets, as DAMASK's own files have them."""

        def represent_list(self, data: list[Any]) -> Any:
            return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=True)

    Dumper.add_representer(list, Dumper.represent_list)
    return yaml.dump(
        entry, Dumper=Dumper, default_flow_style=False, sort_keys=False, width=2**30
    ).splitlines()
