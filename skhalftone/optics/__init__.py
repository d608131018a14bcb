"""Patterns for micromirror devices: shaped beams, and holograms of amplitude and phase.

Two lenses image the mirrors, and a pinhole between them passes only a disc of spatial frequencies.
That blurs on and off into shades. Here images are field amplitudes, whose square is the intensity,
and True lets light pass.
"""

from ._patterns import hologram, shape_beam
from ._simulate import simulate

__all__ = ["hologram", "shape_beam", "simulate"]
