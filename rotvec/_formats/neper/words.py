"""The syntax of Neper's files: words in free format, under keys that start with stars, and binary data."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._driver.arrays import Array
from ..._files.contract import Request

_WORD = re.compile(rb"\s*(\S+)")
_KEY = re.compile(rb"\*{1,3}[a-z]\w*")
_STORAGE = re.compile(r"ascii|binary(8|16|32)?(_big)?")


class Words:
    def __init__(self, request: Request, data: bytes) -> None:
        self.request = request
        self.data = data
        self.place = 0
        self.key = "the start"

    def error(self, message: str) -> Exception:
        return self.request.error(f"{self.key} {message}")

    def keys(self) -> Iterator[str]:
        """What stands under a key may be read before the next, or left."""
        while found := _KEY.search(self.data, self.place):
            self.key = found[0].decode()
            self.place = found.end()
            yield self.key

    def peek(self) -> str:
        found = _WORD.match(self.data, self.place)
        return found[1][:1000].decode("latin-1") if found else ""

    def word(self) -> str:
        if not (found := _WORD.match(self.data, self.place)):
            raise self.error("is cut off")
        self.place = found.end()
        return found[1].decode(errors="replace")

    def count(self) -> int:
        word = self.word()
        if not re.fullmatch("[0-9]{1,12}", word):
            raise self.error(f"has {word[:20]!r} where a count belongs")
        return int(word)

    def elsewhere(self) -> "Words":
        """The words of the file that `*file` names."""
        self.word()
        name = self.word()
        if not (source := self.request.source.named_within(name)):
            raise self.error(f"is in the file {name!r}, which must be in the same folder")
        with source.open() as file:
            other = Words(self.request, file.read())
        other.key = f"{self.key}, in {name},"
        return other

    def numbers(self, count: int, binary: np.dtype[Any] | None = None) -> Array:
        if self.peek() == "*file":
            return self.elsewhere().numbers(count, binary)
        if binary is not None:
            # The data start on the next line, or on the first of a file of their own.
            start = self.data.find(b"\n", self.place) + 1 if self.place else 0
            if (end := start + count * binary.itemsize) > len(self.data):
                raise self.error(f"is cut off: it does not hold {count} values")
            self.place = end
            return np.frombuffer(self.data, binary, count, start)
        end = self.data.find(b"*", self.place)
        words = self.data[self.place : end if end >= 0 else None].split()
        if len(words) != count:
            raise self.error(f"has {len(words)} values where {count} belong")
        try:
            return np.array(list(map(float, words)))
        except ValueError as error:
            raise self.error(f"holds what is not a number ({str(error)[:80]})") from None

    def storage(self) -> str | None:
        """The next word, if it says how numbers are stored."""
        return self.word() if _STORAGE.fullmatch(self.peek()) else None

    def stored(self, count: int, usual_type: str, usual_storage: str | None = None) -> Array:
        """Numbers, after a word that says how they are stored, if there is one."""
        storage = _STORAGE.fullmatch(self.storage() or usual_storage or "ascii")
        if not storage or storage[0] == "ascii":
            return self.numbers(count)
        bits, big = storage.groups()
        order = ">" if big else "<"
        kind = f"u{int(bits) // 8}" if bits else usual_type
        return self.numbers(count, np.dtype(order + kind))
