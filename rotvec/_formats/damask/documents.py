"""Reading YAML from anywhere, safely."""

import re
from typing import Any

import numpy as np

from ..._errors import optional_import
from ..._files.text.code_pages import decoded

_DEEPEST = 100  # nesting, far below what overflows the parser's stack
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class YamlError(ValueError):
    pass


def yaml_library() -> Any:
    return optional_import("yaml", "Reading YAML", "yaml", package="PyYAML")


def _is_too_deep(data: bytes) -> bool:
    marks = np.frombuffer(data.translate(None, _ALL_BUT_BRACKETS), np.uint8)
    depth = np.cumsum(np.where(marks & 2, 1, -1))  # the opening ones have this bit
    rise = depth - np.minimum.accumulate(np.minimum(depth, 0))
    return bool(rise.max(initial=0) > _DEEPEST or re.search(rb"(?m)^[-?: \t]{%d}" % (4 * _DEEPEST), data))


def loaded(data: bytes) -> Any:
    yaml = yaml_library()
    if _is_too_deep(data):
        raise YamlError(f"its lists and mappings are nested more than {_DEEPEST} deep")
    try:
        return yaml.load(decoded(data), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except (yaml.YAMLError, ValueError, TypeError, AttributeError, LookupError) as error:
        raise YamlError(f"this is not plain YAML: {' '.join(str(error).split())}") from None
