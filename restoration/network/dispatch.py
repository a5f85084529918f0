"""How the units share the demand and the losses."""

from collections.abc import Sequence

import numpy as np

from restoration.numeric import Floats


class Dispatch:
    """Each unit's output as a continuous function of what all of them add together.

    Units fill one band of output after another, each unit the same share of its part of the band.
    Below `base_mw` and above the last band they move in proportion to `falling` and `rising`.
    """

    def __init__(
        self, base_mw: Floats, bands: Sequence[Floats], falling: Floats, rising: Floats
    ) -> None:
        self.base_mw = base_mw
        self._bands = [(band, float(band.sum())) for band in bands if band.sum() > 0]
        self._rising = rising / rising.sum()
        self._falling = falling / falling.sum() if falling.sum() > 0 else self._rising

    def at(self, added_mw: float) -> tuple[Floats, Floats]:
        """The outputs, and each unit's share of one more MW."""
        if added_mw < 0:
            return self.base_mw + added_mw * self._falling, self._falling
        output = self.base_mw
        for band, width in self._bands:
            if added_mw <= width:
                return output + band * (added_mw / width), band / width
            output, added_mw = output + band, added_mw - width
        return output + added_mw * self._rising, self._rising


def pro_rata(output_mw: Floats, ramped_mw: Floats, rated_mw: Floats, online: Floats) -> Dispatch:
    """Every unit on line gives its output at the start, and the same share of what it has ramped.

    The timing rule leaves losses out, so they can exceed what is ramped. The rest is then shared
    by the room left below the ratings, as governors would share it.
    """
    base, ramped = output_mw * online, ramped_mw * online
    room = np.maximum(rated_mw * online - base - ramped, 0.0)
    size = np.maximum(rated_mw, output_mw) * online
    return Dispatch(base, (ramped, room), base, size if size.any() else online)
