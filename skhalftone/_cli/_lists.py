"""The lists of methods and palettes."""

import argparse
import inspect
import shutil
import textwrap

from .. import kernels, palettes
from .._registry import DEFAULT_METHOD, METHODS
from .._screens._matrices import MATRICES
from ._recipe import method_options


def run(arguments: argparse.Namespace) -> bool:
    """Print the lists that the arguments ask for."""
    for name in dict.fromkeys(arguments.lists):
        {"methods": _print_methods, "palettes": _print_palettes}[name]()
    return True


def _print_methods() -> None:
    print("Methods, with the defaults of what --option can set:")
    for name, method in METHODS.items():
        if name not in MATRICES and name not in kernels.names():
            summary = (inspect.getdoc(method.function) or "").partition("\n")[0]
            summary = summary.removeprefix("Halftone an image ").removeprefix("Halftone ")
            default = " (default)" if name == DEFAULT_METHOD else ""
            _print_row(name, summary[:1].upper() + summary[1:] + default)
            _print_row("", _defaults(name))
    print("\nScreens, which compare each pixel with a tiled pattern, and their options:")
    for name in MATRICES:
        _print_row(name, " ".join(method_options(name)))
    print("\nError diffusion with a fixed kernel:")
    _print_row("(any of these)", " ".join(kernels.names()))
    _print_row("", _defaults(kernels.names()[0]))


def _print_palettes() -> None:
    width = max(map(len, palettes.names())) + 1
    for name in palettes.names():
        print(f"{name:{width}}", *(f"#{color.tobytes().hex()}" for color in palettes.get(name)))


def _defaults(method: str) -> str:
    return " ".join(f"{name}={value}" for name, value in method_options(method).items())


def _print_row(name: str, text: str) -> None:
    margin = max(map(len, METHODS)) + 2
    for line in textwrap.wrap(text, max(shutil.get_terminal_size().columns - margin - 3, 30)) or [
        ""
    ]:
        if name or line:
            print(f"  {name:{margin}}{line}".rstrip())
        name = ""
