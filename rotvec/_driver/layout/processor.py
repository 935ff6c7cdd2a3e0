"""What the layout of a loop needs to know of the processor."""

import platform
from typing import NamedTuple

from ..._math.precision import Precision
from ..internals import cpu_features


class Processor(NamedTuple):
    registers: int  # for vectors
    register_bytes: int
    has_fma: bool = True
    has_mask_registers: bool = False
    has_wide_shuffles: bool = False  # any order of the numbers of two registers takes one instruction
    blends_by_sign: bool = False  # if not, a choice by all the bits of a mask is quicker
    loads_constants: bool = True  # if not, LLVM builds each from its bits wherever registers are short

    def lanes(self, precision: Precision) -> int:
        """The rows in one register."""
        return self.register_bytes // (4 if precision.rough else 8)


SSE2 = Processor(16, 16, has_fma=False)
AVX2 = Processor(16, 32, blends_by_sign=True)
AVX512 = Processor(32, 64, has_mask_registers=True, has_wide_shuffles=True)
NEON = Processor(32, 16, loads_constants=False)


def target_processor() -> Processor:
    """The processor that Numba compiles for. The cache's seal covers all that this follows from."""
    if platform.machine().lower() in ("aarch64", "arm64"):
        return NEON
    features = cpu_features()
    found = AVX512 if "+avx512f" in features else AVX2 if "+avx" in features else SSE2
    return found._replace(has_fma="+fma" in features)
