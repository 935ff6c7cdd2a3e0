"""Hearing a map's twins, a block of rows at a time, and what they say of its phases."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._driver.threads import slices
from ..._errors import warn
from ..._options import either, option
from ..._words import counted
from ..facts.centring import CENTRINGS, centring_of
from ..facts.phases import Frame, Phase, mention
from ..record import Record
from .twin_traces import Kind, Traces, joined_traces, twin_traces
from .twin_votes import Poll

# A map is cut at the same rows whether it is streamed or whole, and so gives the same answer.
BLOCK_ROWS = 1 << 18
_ENOUGH_PAIRS = 1000  # after which no more blocks are looked at
_LEAST_PAIRS_IN_LAYER = 8  # since fewer hardly give a verdict
# One crystal frame is shown if it has so many times the twins of the other, and so many more.
_LEAST_RATIO = 4
_LEAST_EXCESS = 8


class ShownFrame(NamedTuple):
    """The crystal frame in which alone a hexagonal phase has twins."""

    frame: Frame
    pairs: int


class Testimony(NamedTuple):
    poll: Poll
    crystal_frames: dict[int, ShownFrame]
    phases: dict[int, Phase]
    traces: dict[Kind, Traces]  # those that the poll rests on
    scope: str = ""  # such as " in the first 600,000 points", if the rest could not be looked at

    @property
    def twins(self) -> str:
        return f"{counted(self.poll.pairs, 'pair')} of twins{self.scope}"


def blocks_of(record: Record) -> Iterator[Record]:
    if len(record) <= BLOCK_ROWS:
        return iter([record])
    return map(record.rows, slices(len(record), BLOCK_ROWS))


def _shown_frames(traces: Mapping[Kind, Traces]) -> dict[int, ShownFrame]:
    """The angle between twins is the same in both crystal frames, but their axis is not."""
    pairs: Counter[tuple[int, Frame]] = Counter()
    for kind, own in traces.items():
        if kind.frame:
            pairs[kind.phase, kind.frame] += own.pairs
    shown = {}
    for (number, frame), count in pairs.items():
        in_other = pairs[number, "x||a" if frame == "x||a*" else "x||a*"]
        if count >= _LEAST_RATIO * in_other + _LEAST_EXCESS:
            shown[number] = ShownFrame(frame, count)
    return shown


def _joined_by_kind(parts: Iterable[Mapping[Kind, Traces]]) -> dict[Kind, Traces]:
    by_kind: dict[Kind, list[Traces]] = defaultdict(list)
    for part in parts:
        for kind, own in part.items():
            by_kind[kind].append(own)
    return {kind: joined_traces(own) for kind, own in by_kind.items()}


def testimony_of(blocks: Iterable[Record]) -> Testimony:
    """The blocks are consecutive, and have BLOCK_ROWS rows."""
    parts = []
    phases: dict[int, Phase] = {}
    pairs = 0
    for block in blocks:
        phases |= block.phases
        parts.append(twin_traces(block))
        pairs += sum(own.pairs for own in parts[-1].values())
        if pairs >= _ENOUGH_PAIRS or not block.axes:
            break
    traces = _joined_by_kind(parts)
    shown = _shown_frames(traces)
    frames = {number: phase.frame or "x||a" for number, phase in phases.items()}
    frames |= {number: each.frame for number, each in shown.items()}
    heard = {kind: own for kind, own in traces.items() if kind.frame in (None, frames[kind.phase])}
    return Testimony(Poll(heard), shown, phases, heard)


def _verdicts(polls: Iterable[Poll]) -> list[str]:
    return sorted({poll.verdict for poll in polls if poll.verdict})


def shared_between(testimonies: Sequence[Testimony]) -> Sequence[Testimony]:
    """Maps of one source share their twins, unless these show that their frames differ."""
    if len(testimonies) == 1 or len(_verdicts(each.poll for each in testimonies)) > 1:
        return testimonies
    poll = Poll(_joined_by_kind(each.traces for each in testimonies))
    decisive = next((each.poll for each in testimonies if each.poll.verdict), poll)
    if decisive.verdict != poll.verdict:  # maps that tell nothing have drowned one that does
        poll = decisive
    phases = {number: phase for each in testimonies for number, phase in each.phases.items()}
    return [Testimony(poll, each.crystal_frames, phases, {}) for each in testimonies]


def warn_of_layers(testimony: Testimony) -> None:
    """A volume has one frame, though its slices may have come in several."""
    traces = testimony.traces
    levels, pairs = np.unique([level for own in traces.values() for level in own.levels], return_counts=True)
    if len(levels) < 2:
        return
    verdicts = _verdicts(
        Poll({kind: own.chosen(own.levels == level) for kind, own in traces.items()})
        for level in levels[pairs >= _LEAST_PAIRS_IN_LAYER]
    )
    if len(verdicts) > 1:
        warn(
            f"the twins of some layers show the sample frame {verdicts[0]}, and those of others "
            f"{verdicts[1]}, so no one frame is right; align each slice before you stack them"
        )


def warn_of_crystal_frames(testimony: Testimony, assumed: Frame = "x||a", whose: str = "") -> None:
    """`assumed` is the frame of a phase that knows none. `whose` is as in " of a.ang"."""
    for number, (shown, pairs) in testimony.crystal_frames.items():
        phase = testimony.phases[number]
        taken = phase.frame or assumed
        if shown != taken:
            vendor = "edax" if shown == "x||a" else "oxford"
            remedy = either(f'read(path, crystal_frame="{vendor}")', f"--input-crystal-frame {vendor}")
            warn(
                f"{mention(number, phase)}{whose} was taken to be in the crystal frame {taken}, but "
                f"{counted(pairs, 'pair')} of twins fit only {shown}, so its crystals are 30° off about c; "
                f"to follow the twins, give {remedy}"
            )


def warn_of_centrings(testimony: Testimony) -> None:
    for number, shown in testimony.poll.centrings().items():
        phase = testimony.phases[number]
        claimed = centring_of(phase)
        if {claimed, shown} == {"F", "I"}:
            plane = "on {111}" if shown == "F" else "far from {111}"
            remedy = option(f'laue={{{number}: "{shown}m-3m"}}', f"--laue {number}={shown}m-3m")
            warn(
                f"{mention(number, phase)} is labelled {CENTRINGS[str(claimed)]}, but its twins lie {plane}, "
                f"as {CENTRINGS[shown]} ones do; to follow them, give {remedy}"
            )
