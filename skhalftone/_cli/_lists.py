"""The lists of methods, palettes and devices."""

import argparse
import inspect
import shutil
import textwrap
from typing import Any

from .. import devices, kernels, palettes
from .._registry import DEFAULT_METHOD, METHODS
from .._screens._matrices import MATRICES
from ._choose import method_options

#: Options that take an array with one value for each pixel.
_NOT_FOR_TYPING = ("start",)


def run(arguments: argparse.Namespace) -> bool:
    """Print the lists that the arguments ask for."""
    printers = {"methods": _print_methods, "palettes": _print_palettes, "devices": _print_devices}
    for name in dict.fromkeys(arguments.lists):
        printers[name]()
    return True


def _print_methods() -> None:
    print("Methods, and the options that -O NAME=VALUE can set, with their defaults:")
    for name, method in METHODS.items():
        if name not in MATRICES and name not in kernels.names():
            summary = (inspect.getdoc(method.function) or "").partition("\n")[0]
            summary = summary.removeprefix("Halftone an image ").removeprefix("Halftone ")
            default = " (default)" if name == DEFAULT_METHOD else ""
            _print_row(name, summary[:1].upper() + summary[1:] + default)
            _print_row("", _options(name))
    print("\nScreens, which compare each pixel with a tiled pattern:")
    for name in MATRICES:
        _print_row(name, _options(name))
    print("\nError diffusion with a fixed kernel:")
    _print_row("(any of these)", " ".join(kernels.names()))
    _print_row("", _options(kernels.names()[0]))
    print("\nWith --palette, error diffusion also takes match=oklab or match=rgb.")


def _print_palettes() -> None:
    width = max(map(len, palettes.names())) + 1
    for name in palettes.names():
        print(f"{name:{width}}", *(f"#{color.tobytes().hex()}" for color in palettes.get(name)))


def _print_devices() -> None:
    print("Kinds of device. Give the size of yours with --size, or --width for a roll:")
    for name in devices.names():
        _print_row(name, ", ".join(_facts(devices.get(name))), margin=10)


def _options(method: str) -> str:
    options = {k: v for k, v in method_options(method).items() if k not in _NOT_FOR_TYPING}
    takes = METHODS[method].options
    words = [_typed(name, value) for name, value in options.items() if name != "match"]
    if missing := [f"--{name}" for name in ("levels", "palette") if name not in takes]:
        words.append(f"(no {' or '.join(missing)})")
    return " ".join(words)


def _typed(name: str, default: Any) -> str:
    if default is None:
        return name
    return f"{name}={default:g}" if isinstance(default, float) else f"{name}={default}"


def _facts(device: devices.Device) -> list[str]:
    if device.inks is None:
        return ["65536 colours", "16 bits per pixel"]
    facts = [f"{len(device.inks)} {'colours' if device._is_color else 'grays'}"]
    if len(device.inks) == 2:
        facts = ["black and white"]
    elif device._is_color:
        facts[0] += f" ({' '.join(f'#{color.tobytes().hex()}' for color in device._nominal)})"
    if device.planes:
        facts.append(f"{len(device.planes)} planes")
    if device.shape:
        facts.append("{1}x{0}".format(*device.shape))
    if device.layout == "pages":
        facts.append("in pages of 8 rows")
    if device.dpi:
        facts.append(f"{device.dpi[0]:g} dpi")
    if device.rho:
        facts.append(f"dots of size rho={device.rho:g}")
    return facts


def _print_row(name: str, text: str, margin: int = max(map(len, METHODS)) + 2) -> None:
    width = max(shutil.get_terminal_size().columns - margin - 3, 30)
    for line in textwrap.wrap(text, width, break_on_hyphens=False) or [""]:
        if name or line:
            print(f"  {name:{margin}}{line}".rstrip())
        name = ""
