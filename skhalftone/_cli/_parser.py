"""The command's arguments and help."""

import argparse
import ast
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from ._messages import printable

_EXAMPLES = """\
examples:
  skhalftone photo.jpg dots.png
  skhalftone photo.jpg dots.tif --method clustered --option rho=1.3 --dpi 600
  skhalftone photo.jpg panel.png --palette spectra6 --width 800 --height 480
  skhalftone photo.jpg receipt.raw --width 384 --invert
  skhalftone scans/*.tif halftones/ --levels 4
  skhalftone photo.jpg sheet.png --compare
  cat photo.pgm | skhalftone - - --format pbm > dots.pbm
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {printable(message)} (see {self.prog} --help)\n")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments, or exit with status 2."""
    parser = _make_parser()
    arguments = parser.parse_intermixed_args(argv)
    if arguments.lists and arguments.files:
        parser.error("a list takes no files")
    if not arguments.lists and len(arguments.files) < 2:
        parser.error("give an INPUT and an OUTPUT")
    return arguments


def _make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="skhalftone",
        usage="%(prog)s INPUT OUTPUT [options]\n       %(prog)s INPUT... FOLDER [options]",
        description="Halftone PNG, JPEG, TIFF, PNM, BMP, GIF and WebP files.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add: Any = parser.add_argument
    add("files", nargs="*", metavar="INPUT OUTPUT", help="paths, or - for a pipe")
    add("--version", action="version", version=f"%(prog)s {__version__}")
    add(
        "--list-methods",
        action="append_const",
        dest="lists",
        const="methods",
        help="list the methods and their options",
    )
    add(
        "--list-palettes",
        action="append_const",
        dest="lists",
        const="palettes",
        help="list the named palettes",
    )
    add("-q", "--quiet", action="store_true", help="show no progress bar")

    add = parser.add_argument_group("halftoning").add_argument
    add(
        "-m",
        "--method",
        metavar="NAME",
        help="one of --list-methods; with --compare, several: NAME,NAME,...",
    )
    add(
        "-O",
        "--option",
        action="append",
        default=[],
        type=_option,
        metavar="NAME=VALUE",
        help="an option of the method; may be repeated",
    )
    add("-l", "--levels", type=_levels, metavar="N", help="a count of grays, or a list: 0,96,255")
    add(
        "-p",
        "--palette",
        help="a name, a .gpl or hex file, colours such as '#000,#fff,#f00', or fit:N for N "
        "colours that suit the picture",
    )
    add("--color", action="store_true", help="halftone red, green and blue, each by itself")
    add("--linear", action="store_true", help="work in linear light")
    add("--seed", type=_whole, metavar="N", help="make a random method repeatable")
    add("--workers", type=_positive, metavar="N", help="threads to use (default: all cores)")
    add("--compare", action="store_true", help="write a labelled sheet of several methods")

    add = parser.add_argument_group("input").add_argument
    add("--width", type=_positive, metavar="PIXELS", help="resize first, keeping proportions")
    add("--height", type=_positive, metavar="PIXELS", help="likewise; with --width, fit in both")
    add("--frame", type=_whole, metavar="N", help="take only this page or frame, from 0")
    add("--white", type=float, metavar="VALUE", help="the value of white, as in 12-bit data: 4095")
    add("--no-profile", action="store_true", help="skip the ICC profile and PNG gamma")
    add("--max-pixels", type=_positive, metavar="N", help="most to hold in memory (default: 1e9)")

    add = parser.add_argument_group("output").add_argument
    add("-f", "--format", help="png, tiff, pbm, bmp, gif or raw, in place of the extension")
    add("--dpi", type=float, help="the resolution to state (default: the input's)")
    add("--bits", type=int, choices=(1, 2, 4, 8), help="raw: bits per pixel")
    add("--invert", action="store_true", help="raw: flip the bits, so that a set bit is ink")
    return parser


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    name = name.replace("-", "_")
    try:
        words = {"true": True, "false": False, "none": None}
        return name, words[value.lower()] if value.lower() in words else ast.literal_eval(value)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return name, value


def _levels(text: str) -> int | list[float]:
    try:
        if "," not in text:
            return int(text)
        return [float(word) if "." in text else int(word) for word in text.split(",") if word]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a count or a list of grays") from None


def _whole(text: str, low: int = 0) -> int:
    try:
        number = int(text) if text.isdecimal() else float(text)  # 2e9 is easier to type
        if number >= low and number == int(number):
            return int(number)
    except (ValueError, OverflowError):
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least {low}")


def _positive(text: str) -> int:
    return _whole(text, 1)
