"""The command's arguments and help."""

import argparse
import functools
import math
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from . import _values
from ._messages import printable

_EXAMPLES = """\
examples:
  skhalftone photo.jpg dots.png
  skhalftone photo.jpg gray.png --width 800 --levels 4 --gamma 1.3
  skhalftone photo.jpg frame.bin --device spectra6 --size 800x480 --fit cover
  skhalftone label.png label.bin --device thermal --width 384
  skhalftone photo.jpg plate.tif --separate --method clustered_screen
  skhalftone scans/*.tif halftones/
  skhalftone photo.jpg sheet.png --compare
"""
#: Each flag, and the flags that cannot go with it.
_CONFLICTS = {
    "levels": ("palette",),
    "size": ("width", "height"),
    "device": ("levels", "palette", "color"),
    "compare": ("device", "separate", "vary_layers"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(message)} (see {self.prog} --help)\n")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments, or exit with status 2."""
    parser = _Parser(
        prog="skhalftone",
        usage="%(prog)s INPUT OUTPUT [options]\n       %(prog)s INPUT... FOLDER [options]",
        description="Turn pictures into dots of a few grays or colours. - stands for a pipe.",
        epilog=_EXAMPLES,
        formatter_class=functools.partial(
            argparse.RawDescriptionHelpFormatter, max_help_position=27
        ),
        allow_abbrev=False,
        add_help=False,
    )
    parser.add_argument("files", nargs="*", help=argparse.SUPPRESS)
    for title, add_flags in _GROUPS.items():
        add_flags(parser.add_argument_group(title).add_argument)
    arguments = parser.parse_intermixed_args(argv)
    if arguments.lists and arguments.files:
        parser.error("a list takes no files")
    if not arguments.lists and len(arguments.files) < 2:
        parser.error("give an INPUT and an OUTPUT")
    return arguments


def check_conflicts(arguments: argparse.Namespace) -> None:
    """Raise if one flag would have to be ignored for another."""
    given = {name for name, value in vars(arguments).items() if value is not None}
    given -= {name for name in given if getattr(arguments, name) is False}
    for flag, others in _CONFLICTS.items():
        for other in others:
            if {flag, other} <= given:
                pair = f"--{flag} and --{other}".replace("_", "-")
                raise ValueError(f"{pair} do not go together. Give only one.")


def _colors(add: Any) -> None:
    add("-l", "--levels", type=_values.levels, metavar="N", help="N grays, or a list: 0,96,255")
    add("-p", "--palette", metavar="P", help="a name, a file, '#000,#fff,#f00', or fit:N")
    add("--color", action="store_true", help="halftone red, green and blue, each by itself")
    add("-d", "--device", metavar="NAME", help="a kind of panel or printer, or a device file")
    add("--separate", action="store_true", help="write a file for each ink, or for C, M, Y and K")


def _dots(add: Any) -> None:
    add("-m", "--method", metavar="NAME", help="a method, or a filter file")
    add(
        "-O",
        "--option",
        action="append",
        default=[],
        type=_values.option,
        metavar="K=V",
        help="an option of the method; may be repeated",
    )
    add("--strength", type=_values.number(0, 1), metavar="S", help="0 to 1; less gives fewer dots")
    add(
        "--linear",
        action=argparse.BooleanOptionalAction,
        help="mix dots as light mixes (default: for devices)",
    )
    add("--seed", type=_values.whole, metavar="N", help="make a random method repeatable")
    add("--vary-layers", action="store_true", help="give equal pages of a stack different dots")
    add("--compare", action="store_true", help="write a sheet of methods, or of -m A,B,C")


def _size(add: Any) -> None:
    add("--width", type=_values.positive, metavar="N", help="resize, and keep the proportions")
    add("--height", type=_values.positive, metavar="N", help="likewise; with --width, fit in both")
    add("--size", type=_values.size, metavar="WxH", help="make exactly this size")
    add(
        "--fit", type=str.lower, metavar="HOW", help="contain (pad; default), cover (crop), stretch"
    )
    add("--rotate", type=_values.turn, metavar="ANGLE", help="90 (to the left), 180, 270 or auto")


def _tones(add: Any) -> None:
    factor = _values.number(0, math.inf)
    add("--gamma", type=_values.number(0.01, 100), metavar="G", help="above 1 lightens mid-tones")
    add("--brightness", type=factor, metavar="B", help="above 1 lightens all but black")
    add("--contrast", type=factor, metavar="C", help="above 1 moves tones away from mid-gray")
    add("--negative", action="store_true", help="swap dark and light, as for engraving")
    add("--background", metavar="COLOR", help="for transparent parts and padding, or none")
    add("--black", type=_values.limit, metavar="VALUE", help="the value of black in the data")
    add("--white", type=_values.limit, metavar="VALUE", help="that of white, such as 4095, or auto")


def _files(add: Any) -> None:
    add("--frame", type=_values.whole, metavar="N", help="take only this page or frame, from 0")
    add("--no-profile", action="store_true", help="skip the input's ICC profile and PNG gamma")
    add("-f", "--format", metavar="F", help="png tiff pdf pbm pgm ppm bmp gif xbm c raw")
    add("--dpi", type=_values.dpi, help="the resolution, such as 600 or 204x98")
    add("--bits", type=int, metavar="N", help="raw, C, BMP: bits per pixel")
    add("--bitorder", choices=("big", "little"), help="raw, C: little puts the lowest bit first")
    add("--invert", action="store_true", help="raw, C: flip the bits, so that a set bit is ink")
    add("--preview", metavar="FILE", help="also write the picture as the device shows it")


def _general(add: Any) -> None:
    for name in ("methods", "palettes", "devices"):
        add(f"--list-{name}", action="append_const", dest="lists", const=name)
    add("--workers", type=_values.positive, metavar="N", help="threads to use (default: all cores)")
    add("--max-pixels", type=_values.positive, metavar="N", help="most in memory (default: 1e9)")
    add("-q", "--quiet", action="store_true", help="show no progress bar")
    add("--version", action="version", version=f"%(prog)s {__version__}", help="show the version")
    add("-h", "--help", action="help", help="show this help")


_GROUPS = {
    "colours (default: black and white)": _colors,
    "dots": _dots,
    "size": _size,
    "tones": _tones,
    "files": _files,
    "general": _general,
}
