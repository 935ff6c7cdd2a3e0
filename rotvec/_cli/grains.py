"""rotvec grains, which goes from inputs to outputs as `convert` does."""

from .convert import run

__all__ = ["run"]
