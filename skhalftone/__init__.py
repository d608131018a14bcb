"""Halftoning for scientific Python: continuous-tone images in, dots out."""

import importlib.util as _util
from pathlib import Path as _Path

import lazy_loader as _lazy

__version__ = _Path(__file__).with_name("_version.txt").read_text("ascii").strip()

if _util.find_spec(f"{__name__}._ed") is None:
    raise ImportError(
        f"skhalftone was imported from {__path__[0]}, where it is not built. Install it with "
        "'pip install .' and start Python in another folder, so that the source does not hide it."
    )

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
