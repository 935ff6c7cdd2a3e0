"""Totals over the chunks of a scan, for headers that come before the rows they describe."""

from collections import Counter
from collections.abc import Iterable, Iterator

from .._maps.by_phase import point_counts
from .._maps.grid import Grid, GridFinder
from .._maps.phases import Phase
from .._maps.scan import Scan


class Tally:
    last: Scan  # for what all chunks share

    def __init__(self) -> None:
        self.rows = 0
        self.points: Counter[int] = Counter()  # of each phase, 0 included
        self.phases: dict[int, Phase] = {}
        self._finder = GridFinder()

    def watch(self, chunks: Iterable[Scan]) -> Iterator[Scan]:
        for chunk in chunks:
            self.last, self.rows = chunk, self.rows + len(chunk)
            self.phases = dict(sorted({**self.phases, **chunk.phases}.items()))
            self.points.update(point_counts(chunk))
            self._finder.add(chunk.x, chunk.y, chunk.z)
            yield chunk

    def grid(self) -> Grid | None:
        return self._finder.grid()
