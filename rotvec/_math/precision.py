"""What "to within rounding" means in each floating-point type."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Precision:
    """Tolerances for one type of result.

    Each covers the rounding of a well-made input, and together they stay inside the accuracy bound.
    """

    single: bool
    half_turn: float  # radians from a half turn, or from gimbal lock, that count as on it
    axis: float  # a component of a half turn's unit axis that counts as zero
    seam: float  # radians below the open end of an angle's range that wrap to the other end
    unit: float  # a squared length this close to 1 is left as it is
    tie: float  # quaternion components this close are equal when choosing among equivalents
    tiny: float  # an angle below this would round to zero
    rough: bool = False  # the arithmetic is in single precision too
    narrow: bool = False  # a tape is replayed in single precision, with nothing wider to fall back on

    @property
    def floor(self) -> float:
        """On a tape, the least number whose square, and the reciprocal of that, are well within range."""
        return 1e-17 if self.single else 1e-140


DOUBLE = Precision(False, half_turn=2e-15, axis=6e-16, seam=1e-15, unit=6.7e-16, tie=1e-14, tiny=1e-300)
SINGLE = Precision(True, half_turn=5e-7, axis=2e-7, seam=3e-7, unit=1.5e-7, tie=5e-7, tiny=1e-44)
# Rows within these wide margins of a special case are computed again, with SINGLE.
ROUGH = Precision(True, half_turn=1e-5, axis=0, seam=1e-5, unit=0, tie=0, tiny=1e-10, rough=True)
NARROW = Precision(True, half_turn=3e-7, axis=1e-7, seam=2e-7, unit=2e-7, tie=5e-7, tiny=1e-15, narrow=True)
