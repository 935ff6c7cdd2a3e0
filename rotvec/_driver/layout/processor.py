"""What the layout of a loop needs to know of the processor."""

import platform
from typing import NamedTuple

from ..._math.precision import Precision
from ..internals import cpu_features


class Processor(NamedTuple):
    registers: int  # for vectors
    register_bytes: int
    has_fma: bool
    has_mask_registers: bool = False

    def lanes(self, precision: Precision) -> int:
        """The rows in one register."""
        return self.register_bytes // (4 if precision.rough else 8)


def target_processor() -> Processor:
    """The processor that Numba compiles for. The cache's seal covers all that this follows from."""
    features = cpu_features()
    if platform.machine().lower() in ("aarch64", "arm64"):
        return Processor(32, 16, has_fma=True)
    if "+avx512f" in features:
        return Processor(32, 64, has_fma=True, has_mask_registers=True)
    return Processor(16, 32 if "+avx" in features else 16, has_fma="+fma" in features)
