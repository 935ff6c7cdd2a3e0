"""Cutting the steps of a row into stages, each of which runs over a whole block of rows before the next.

A processor overlaps the turns of a short loop by itself, but finds nothing to do beside one long chain of
arithmetic. Giving it several chains at once takes more registers than most have. So the chain is cut,
where few values are alive, and those wait in memory that stays in the first cache.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .steps import Step, Value, inputs_of

# A rough model of any recent processor, in cycles. It only has to rank the places for a cut.
_LATENCIES = {"fma": 4, "*": 4, "+": 3, "-": 3, "/": 13, "sqrt": 20, "load": 3, "rare": 0}  # others take 1
_LOAD_LATENCY = 7
_DIVIDER_CYCLES = {"/": 4.5, "sqrt": 8.5}
_STAGE_CYCLES = 1  # for counting its turns, and its share of starting them
_INSTRUCTIONS_PER_CYCLE = 6
_WAITING_INSTRUCTIONS = 56  # among which the processor looks for one that is ready

_STEPS_PER_REGISTER = 2.5  # in the longest stage
_LONGEST_COPIED_BODY = 40  # steps of a rare case
_CUT_SPACING = 4  # of so many neighbouring places, only the best is weighed
_MOST_COPIES = 2
_CONSTANT_REGISTERS = 8


@dataclass
class Stage:
    steps: list[Step]
    copies: int  # how many registers full of rows it takes at once
    handed_on: list[Value]  # its results that later stages read
    used_up: list[Value]  # the results of earlier stages that no later one reads


def _instructions(step: Step) -> int:
    if step.operation in ("load", "store"):
        return 2 * len(step.operands + step.results)
    return 2 if step.operation in ("rare", "negate if") else 1


class _Lifetimes:
    """When each value is read."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self.reads = [inputs_of(step) for step in steps]
        self.last_read = {value: i for i, values in enumerate(self.reads) for value in values}
        self.born = [[value for value in step.results if value in self.last_read] for step in steps]
        self.dying = [[x for x in values if self.last_read[x] == i] for i, values in enumerate(self.reads)]

    def places_to_cut(self) -> list[int]:
        changes = (len(born) - len(dying) for born, dying in zip(self.born, self.dying))
        alive = [0, *itertools.accumulate(changes)]
        end = len(self.steps)
        groups = (range(first, min(first + _CUT_SPACING, end)) for first in range(1, end, _CUT_SPACING))
        return [0, *(min(group, key=alive.__getitem__) for group in groups), end]

    def costs_from(self, start: int, ends: set[int], registers: int) -> Iterator[tuple[int, float]]:
        """The ends that a stage could have, each with its cycles for one register full of rows."""
        ready: dict[Value, int] = {}
        held: set[Value] = set()
        instructions = waiting = stores = 0
        divider = 0.0
        for index in range(start, min(start + int(_STEPS_PER_REGISTER * registers), len(self.steps))):
            step = self.steps[index]
            begins = _LOAD_LATENCY
            for value in step.operands:
                if value.constant is None and value not in ready:
                    ready[value] = _LOAD_LATENCY
                    instructions += 1
                begins = max(begins, ready.get(value, 0))
            for value in step.results:
                ready[value] = begins + _LATENCIES.get(step.operation, 1)
            count = _instructions(step)
            instructions += count
            waiting += count * begins
            stores += count if step.operation == "store" else 0
            divider += _DIVIDER_CYCLES.get(step.operation, 0)
            held.difference_update(self.dying[index])
            held.update(self.born[index])
            if index + 1 in ends:
                total = instructions + len(held)
                busy = max(total / _INSTRUCTIONS_PER_CYCLE, divider, stores + len(held))
                # By Little's law, with half of the stage on its way in.
                stalled = (waiting + sum(map(ready.__getitem__, held))) / (_WAITING_INSTRUCTIONS + total / 2)
                yield index + 1, _STAGE_CYCLES + math.hypot(busy, stalled)
                if len(held) > registers:
                    return

    def quickest_cuts(self, registers: int) -> list[int]:
        places = self.places_to_cut()
        ends = set(places)
        best = {0: (0.0, 0)}  # for each place, the least cycles up to it and the cut before
        for start in places[:-1]:
            for end, cycles in self.costs_from(start, ends, registers):
                way = best[start][0] + cycles, start
                best[end] = min(way, best.get(end, way))
        cuts = [places[-1]]
        while cuts[-1]:
            cuts.append(best[cuts[-1]][1])
        return cuts[::-1]


def _with_masks_early(steps: Sequence[Step]) -> list[Step]:
    """What needs only masks follows them at once, so that the checks travel on as one value."""
    places: dict[Step | None, int] = {}
    for place, step in enumerate(steps):
        read = [value for value in step.operands if value.constant is None]
        is_free = bool(read) and step.operation != "rare" and all(value.is_mask for value in read)
        places[step] = max(places[value.source] for value in read) if is_free else place
    return sorted(steps, key=places.__getitem__)


def _interleaved(steps: Sequence[Step]) -> list[Step]:
    """The steps in the order in which they can begin. Nothing passes a store or a branch."""
    begins: dict[Step, int] = {}
    ready: dict[Value, int] = {}
    earliest = 0
    for step in steps:
        begins[step] = max([earliest, *(ready.get(value, 0) for value in step.operands)])
        if step.operation in ("rare", "store"):
            begins[step] = earliest = max(begins.values())
        for value in step.results:
            ready[value] = begins[step] + _LATENCIES.get(step.operation, 1)
    return sorted(steps, key=begins.__getitem__)


def _copies(steps: Sequence[Step], registers: int) -> int:
    """As many as fit into the registers. Rare cases may spill, and most constants may wait in memory."""
    if any(len(step.body) > _LONGEST_COPIED_BODY for step in steps):  # which would take long to compile
        return 1
    constants = {value for step in steps for value in step.operands if value.constant is not None}
    alive: set[Value] = set()
    need = 1
    for step in reversed(steps):
        alive.difference_update(step.results)
        alive.update(value for value in step.operands if value.constant is None)
        need = max(need, len(alive))
    return _MOST_COPIES if _MOST_COPIES * need + min(len(constants), _CONSTANT_REGISTERS) <= registers else 1


def staged(steps: Sequence[Step], registers: int) -> list[Stage]:
    """The stages that the model finds quickest, for a processor with so many vector registers."""
    steps = _with_masks_early(steps)
    lifetimes = _Lifetimes(steps)
    stages = []
    for start, end in itertools.pairwise(lifetimes.quickest_cuts(registers)):
        own = _interleaved(steps[start:end])
        born = dict.fromkeys(itertools.chain(*lifetimes.born[start:end]))
        dying = dict.fromkeys(itertools.chain(*lifetimes.dying[start:end]))
        handed_on = [value for value in born if value not in dying]
        used_up = [value for value in dying if value not in born]
        stages.append(Stage(own, _copies(own, registers), handed_on, used_up))
    return stages


def slots_of(stages: Sequence[Stage]) -> dict[Value, int]:
    """A numbered place in memory for each value that is handed on. Those of spent values are used again."""
    slots: dict[Value, int] = {}
    free: list[int] = []
    fresh = itertools.count()
    for stage in stages:
        for value in stage.handed_on:
            slots[value] = free.pop() if free else next(fresh)
        free += (slots[value] for value in stage.used_up)
    return slots
