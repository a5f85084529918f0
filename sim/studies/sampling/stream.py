"""A sample's uniform numbers, which depend on the seed and its index alone."""

import hashlib
import struct

import numpy as np

from restoration.numeric import Floats


def uniforms(seed: int, samples: range, count: int) -> Floats:
    """A row for each sample, strictly within (0, 1): SHAKE-128 of (seed, index), 52 bits at a time.

    A standard fixes the bits, so no release of a library can change a stored study's draws.
    """
    bits = [hashlib.shake_128(struct.pack("<QQ", seed, n)).digest(8 * count) for n in samples]
    words = np.frombuffer(b"".join(bits), "<u8").reshape(len(samples), count)
    numbers: Floats = ((words >> np.uint64(12)) + 0.5) * 2.0**-52
    return numbers
