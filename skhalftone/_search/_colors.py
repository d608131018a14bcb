"""The search among a palette's colours, under the colour vision model that Monga describes.

The error is taken in linearised CIELab. Its luminance is blurred by one filter, and its two
chrominances by a wider one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._image._images import as_float
from .._models._vision import RGB_TO_YYCXCZ, Floats
from .._targets import Target
from .._targets._gamut import gamut
from ._cost import shift_cost, sparse_below
from ._dbs import PINNED, SPARSE, PaletteSearch
from ._detail import REWARD, detail
from ._levels import Flags, Singles
from ._search import Cooling, SlopeFiller, settle
from ._stripes import Stripes, Tile

#: A colour this near to one of the palette's, in each channel of 0 to 1, is that colour.
_SAME_COLOR = 1e-5


@dataclass(frozen=True)
class ColorSearch:
    """The settings of a search among colours."""

    luminance: Floats  #: the correlation of the eye's filter for luminance
    chrominance: Floats
    luminance_weight: float
    cooling: Cooling
    sharpness: float

    def run(
        self,
        image: NDArray[Any],
        target: Target,
        chosen: NDArray[np.uint8],
        flags: Flags,
        stripes: Stripes,
        rng: np.random.Generator,
    ) -> None:
        """Improve `chosen`, the positions in `target` for an image with its channels last."""
        correlations = self.luminance, self.chrominance, self.chrominance
        fillers = [SlopeFiller(stripes, each) for each in correlations]
        # Scaled so, each filter passes a flat error unchanged.
        to_seen = RGB_TO_YYCXCZ / np.sqrt([[each.sum()] for each in correlations])
        to_seen[0] *= self.luminance_weight
        colors = np.stack([mix(target.tones, row) for row in to_seen], axis=-1)
        mapping = gamut(target.tones, target.linear)
        faint = sparse_below(self.luminance) * _gaps(target.tones)

        def read(tile: Tile) -> Singles:
            return as_float(image[tile], linear=target.linear, dtype=np.float32)

        def prepare(tile: Tile) -> None:
            aim = mapping.apply(read(tile))
            red, green, blue = np.moveaxis(aim, -1, 0).copy()
            for position, (r, g, b) in enumerate(target.tones):
                apart = np.maximum(np.maximum(abs(red - r), abs(green - g)), abs(blue - b))
                is_same = apart < _SAME_COLOR
                chosen[tile][is_same] = position
                flags[tile] |= is_same * PINNED
                flags[tile] |= (apart < faint[position]) * SPARSE
            error = target.tones.take(chosen[tile], axis=0) - aim
            for filler, row in zip(fillers, to_seen, strict=True):
                filler.add(tile, mix(error, row))
            if self.sharpness:
                seen = detail(lambda part: mix(read(part), to_seen[0]), tile, stripes)
                reward = self.sharpness * REWARD * shift_cost(self.luminance)
                fillers[0].slope.values[tile] -= reward * seen

        stripes.each_tile(prepare)
        slopes = [filler.slope for filler in fillers]
        search = PaletteSearch(slopes, colors, chosen, flags, stripes.crew.poll)
        settle(search, stripes, self.luminance, self.cooling, rng)


def mix(colors: Singles, weights: Floats) -> Singles:
    """Return ``colors @ weights``, rounded alike on every processor, which BLAS is not."""
    first, second, third = weights.astype(np.float32)
    return first * colors[..., 0] + second * colors[..., 1] + third * colors[..., 2]


def _gaps(colors: Singles) -> Singles:
    """Return how far each colour lies from the nearest other, in the channel that differs most."""
    return np.sort(np.abs(colors[:, None] - colors).max(axis=2), axis=1)[:, 1]
