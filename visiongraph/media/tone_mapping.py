"""Tone mapping from HDR video (PQ or HLG) to SDR.

FFmpeg's tone mapper takes seconds to start and several times as long for a frame, and either clips
the highlights or darkens everything.
"""

from functools import cache

import numpy as np

from ..kernels import kernel
from ..messages.arrays import Array

PQ, HLG = 16, 18
_BT_709 = 1
# White paper is shown at 203 nits, and a phone's highlights at up to 1000 (ITU-R BT.2408).
_WHITE, _PEAK = 203, 1000
# Light up to this share of white is left as it is, and the rest is compressed above it.
_KNEE = 0.6
_SIGNAL_STEPS, _LIGHT_STEPS = 4096, 65_536
# From the primaries of BT.2020 to those of BT.709, in BGR order (ITU-R BT.2407, equation 1).
_BT_2020_TO_709 = np.array(
    [[1.1187, -0.1006, -0.0182], [-0.0083, 1.1329, -0.1246], [-0.0728, -0.5876, 1.6605]], np.float32
)


@kernel(
    "const uint16[:, ::1]",
    "const float32[::1]",
    "const float32[::1]",
    "const float32[:, ::1]",
    "const uint8[::1]",
    "uint8[:, ::1]",
)
def _map(signal: Array, light: Array, gains: Array, mix: Array, codes: Array, shown: Array) -> None:
    zero, one, knee = np.float32(0), np.float32(1), np.float32(_KNEE)
    peak = np.float32((_PEAK / _WHITE - _KNEE) / (1 - _KNEE))
    for n in range(len(signal)):
        b, g, r = light[signal[n, 0] >> 4], light[signal[n, 1] >> 4], light[signal[n, 2] >> 4]
        luminance = np.float32(0.0593) * b + np.float32(0.678) * g + np.float32(0.2627) * r
        gain = gains[min(int(luminance * _LIGHT_STEPS), _LIGHT_STEPS - 1)]
        blue = max(gain * (mix[0, 0] * b + mix[0, 1] * g + mix[0, 2] * r), zero)
        green = max(gain * (mix[1, 0] * b + mix[1, 1] * g + mix[1, 2] * r), zero)
        red = max(gain * (mix[2, 0] * b + mix[2, 1] * g + mix[2, 2] * r), zero)
        # All three are scaled alike, which keeps the hue.
        most, scale = max(blue, green, red), np.float32(_LIGHT_STEPS - 1)
        if most > knee:
            # Reinhard et al. 2002, equation 4.
            over = (most - knee) / (one - knee)
            squeezed = min(over * (one + over / (peak * peak)) / (one + over), one)
            scale *= (knee + (one - knee) * squeezed) / most
        shown[n, 0] = codes[min(int(blue * scale), _LIGHT_STEPS - 1)]
        shown[n, 1] = codes[min(int(green * scale), _LIGHT_STEPS - 1)]
        shown[n, 2] = codes[min(int(red * scale), _LIGHT_STEPS - 1)]


def tone_mapped(bgr48: Array, transfer: int, primaries: int) -> Array:
    light, gains, codes = _tables(transfer)
    mix = np.eye(3, dtype=np.float32) if primaries == _BT_709 else _BT_2020_TO_709
    shown = np.empty(bgr48.shape, np.uint8)
    _map(np.ascontiguousarray(bgr48).reshape(-1, 3), light, gains, mix, codes, shown.reshape(-1, 3))
    return shown


@cache
def _tables(transfer: int) -> tuple[Array, Array, Array]:
    """Look-up tables from signal to linear light, from luminance to gain, and from light to 8 bits.

    The transfer functions are those of ITU-R BT.2100, tables 4 and 5.
    """
    signal, steps = np.linspace(0, 1, _SIGNAL_STEPS), (np.arange(_LIGHT_STEPS) + 0.5) / _LIGHT_STEPS
    if transfer == PQ:
        root = signal ** (32 / 2523)
        light = ((128 * root - 107).clip(0) / (2413 - 2392 * root)) ** (16384 / 2610)
        gains = np.full(_LIGHT_STEPS, 10_000 / _WHITE)
    else:
        bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        light, gains = np.where(signal <= 0.5, signal**2 / 3, bright), _PEAK / _WHITE * steps**0.2
    codes = 255 * np.linspace(0, 1, _LIGHT_STEPS) ** (1 / 2.4)
    return light.astype(np.float32), gains.astype(np.float32), codes.round().astype(np.uint8)
