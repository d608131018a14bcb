"""``--device``, with the flags that change the device."""

import argparse
import os
from dataclasses import replace
from typing import Any

from .. import devices
from ..devices import Device
from ._sizing import wanted_shape


def choose_device(arguments: argparse.Namespace, packs: bool) -> Device:
    """Return the device. `packs` says whether the output holds its bytes, and not a picture."""
    text = arguments.device
    is_file = os.path.isfile(text) or any(mark in text for mark in "./\\")
    device = devices.load(text) if is_file and text not in devices.names() else devices.get(text)

    changes: dict[str, Any] = {"dpi": arguments.dpi}
    if any(wanted := wanted_shape(arguments)):
        own = device.shape or (None, None)
        changes["shape"] = wanted[0] or own[0], wanted[1] or own[1]
    if packs:
        changes |= {"bits": arguments.bits, "bitorder": arguments.bitorder}
    changes = {name: value for name, value in changes.items() if value is not None}
    if "rho" in (options := dict(arguments.option)):
        changes |= {"rho": options["rho"], "tone_curve": None}
    return replace(device, **changes)
