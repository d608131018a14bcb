"""E-paper panels, small displays and printers: a picture in, the device's bytes out.

`get` returns a common kind of device, and `Device` describes any other.
"""

from ._device import Device, load
from ._kinds import get, names

__all__ = ["Device", "get", "load", "names"]
