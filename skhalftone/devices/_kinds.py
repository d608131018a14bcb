"""The common kinds of device. doc/devices.rst names the source of every value here."""

from typing import Any

from .._shared._checks import check_name
from ._device import Device

_BLACK, _WHITE, _YELLOW, _RED = "#000000", "#ffffff", "#ffff00", "#ff0000"
_GREEN, _BLUE, _ORANGE = "#00ff00", "#0000ff", "#ff8000"
# The first plane is 0 for black, and the second is 1 for the colour.
_BLACK_AND_COLOR = ((0, 1, 1), (0, 0, 1))

_KINDS: dict[str, dict[str, Any]] = {
    "epaper": {"inks": [5, 220], "nominal": [_BLACK, _WHITE]},
    "epaper4": {"inks": range(0, 256, 85)},
    "epaper16": {"inks": range(0, 256, 17), "bitorder": "little"},
    "bwr": {
        "inks": [(5, 5, 5), (200, 200, 200), (120, 15, 5)],
        "nominal": [_BLACK, _WHITE, _RED],
        "planes": _BLACK_AND_COLOR,
    },
    "bwy": {
        "inks": [(5, 5, 5), (200, 200, 200), (200, 180, 0)],
        "nominal": [_BLACK, _WHITE, _YELLOW],
        "planes": _BLACK_AND_COLOR,
    },
    "bwry": {
        "inks": [(10, 7, 14), (173, 178, 174), (172, 128, 0), (85, 24, 14)],
        "nominal": [_BLACK, _WHITE, _YELLOW, _RED],
    },
    "spectra6": {
        "inks": ["#1a0d23", "#b9cacd", "#cab800", "#790900", "#00458b", "#285239"],
        "nominal": [_BLACK, _WHITE, _YELLOW, _RED, _BLUE, _GREEN],
        "codes": [0, 1, 2, 3, 5, 6],
    },
    "acep7": {
        "inks": ["#393039", "#ffffff", "#3a5b46", "#3d3b5e", "#9c484b", "#d0be47", "#b16a49"],
        "nominal": [_BLACK, _WHITE, _GREEN, _BLUE, _RED, _YELLOW, _ORANGE],
    },
    "oled": {"inks": [_BLACK, _WHITE], "shape": (64, 128), "layout": "pages", "bitorder": "little"},
    "rgb565": {"inks": None, "layout": "rgb565"},
    "thermal": {"inks": [_BLACK, _WHITE], "codes": [1, 0], "dpi": 203, "rho": 1.25},
}


def names() -> list[str]:
    """Return the kinds of device that `get` knows.

    Returns
    -------
    names : list of str
        The names; `get` describes each.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.devices.names()[:4]
    ['epaper', 'epaper4', 'epaper16', 'bwr']
    """
    return list(_KINDS)


def get(name: str, **changes: Any) -> Device:
    """Return a common kind of device, with your own size or measurements.

    :doc:`/devices` gives the source of each kind's inks, codes and bytes.

    Parameters
    ----------
    name : str
        One of:

        - ``"epaper"``, ``"epaper4"``, ``"epaper16"``: e-paper with 2, 4 or 16 grays. Code 0 is
          black. The 4 and 16 grays are nominal: evenly spaced, not measured.
        - ``"bwr"``, ``"bwy"``: e-paper with black, white, and red or yellow, in two planes.
        - ``"bwry"``: e-paper with black, white, yellow and red.
        - ``"spectra6"``: e-paper with black, white, yellow, red, blue and green.
        - ``"acep7"``: e-paper with black, white, green, blue, red, yellow and orange.
        - ``"oled"``: an SSD1306 display of 128 x 64 pixels. Code 1 is lit.
        - ``"rgb565"``: a colour display with 16 bits to a pixel, high byte first.
        - ``"thermal"``: a receipt printer of 203 dpi. Code 1 is a black dot, whose size is nominal.
    **changes
        Arguments of `Device` that replace the kind's own. Most users need only ``shape``.

    Returns
    -------
    device : Device
        The device.

    Examples
    --------
    >>> import skhalftone as skh
    >>> panel = skh.devices.get("spectra6", shape=(480, 800))
    >>> panel.codes
    (0, 1, 2, 3, 5, 6)
    >>> printer = skh.devices.get("thermal", shape=(None, 384), rho=1.4)
    """
    fields = _KINDS[check_name(name, _KINDS, "device")]
    if changes.get("tone_curve") is not None:  # a measurement replaces the nominal dot size
        fields = fields | {"rho": None}
    return Device(**(fields | changes))
