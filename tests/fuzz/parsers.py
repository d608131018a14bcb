"""The parsers to fuzz. Each takes a path, and must return or raise a ValueError."""

import contextlib
import io
import json
import random
import struct
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from PIL import Image

import skhalftone as skh
from skhalftone import devices
from skhalftone._targets._palette_files import file_colors
from skhalftone.design._checkpoint import Checkpoint

DATA = Path(__file__).parents[1] / "data"
RGB = np.random.default_rng(0).integers(256, size=(5, 7, 3), dtype=np.uint8)
GRAY = RGB[..., 0]


class Parser(NamedTuple):
    parse: Callable[[Path], object]
    samples: Callable[[Path], list[bytes]]  #: takes a path that it may write to


def check(parser: Parser, data: bytes, path: Path) -> None:
    """Parse `data`. NumPy's warnings count as faults, as they mean a value that nobody checked."""
    path.write_bytes(data)
    with warnings.catch_warnings(), contextlib.suppress(ValueError):
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)
        parser.parse(path)


def read_picture(path: Path) -> None:
    info = skh.io.info(path, frame=skh.io.info(path).frames - 1)
    for options in {}, {"color": True, "white": "auto"}:
        image = skh.io.read(path, frame=info.frames - 1, max_pixels=1 << 18, **options)
        assert image.shape[:2] == info.shape


def written(write: Callable[..., object], *arguments: Any, **options: Any) -> bytes:
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def pnm_samples(path: Path) -> list[bytes]:
    pam = b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH %d\nMAXVAL %d\nTUPLTYPE %b\nENDHDR\n"
    return [
        b"P4 9 2 abcd" * 2,
        b"P5\n# note\n2 2\n200\nabcd",
        b"P6 1 1 65535 abcdef",
        b"P2 2 1 1000 200 # note\n1000\n",
        b"P3 1 1 300 1 2 3",
        pam % (2, 65535, b"GRAYSCALE_ALPHA") + b"abcdefgh",
        pam % (4, 255, b"CMYK") + b"abcdefgh",
    ]


def tiff_samples(path: Path) -> list[bytes]:
    deep, write = GRAY * np.uint16(16), tifffile.imwrite
    by_pillow = {"group4": "1", "group3": "1", "tiff_lzw": "P", "packbits": "CMYK", "jpeg": "RGB"}
    return [
        written(write, deep, extratags=[(281, "H", 1, 4095)], rowsperstrip=2, byteorder=">"),
        written(write, deep, compression="zlib", predictor=True, photometric="miniswhite"),
        written(write, GRAY / np.float32(255), tile=(16, 16), compression="zlib", bigtiff=True),
        written(write, RGB.transpose(2, 0, 1), photometric="rgb", planarconfig="separate"),
        written(write, RGB[..., :2], planarconfig="contig", extrasamples=["assocalpha"]),
        written(write, np.stack([deep] * 5), imagej=True, truncate=True),
        *(
            written(Image.fromarray(RGB).convert(mode).save, "TIFF", compression=compression)
            for compression, mode in by_pillow.items()
        ),
    ]


def other_picture_samples(path: Path) -> list[bytes]:
    image = Image.fromarray(RGB)
    moving = {"save_all": True, "append_images": [image.rotate(30)], "disposal": 2, "loop": 0}
    return [
        written(image.save, "GIF", transparency=0, **moving),
        written(image.convert("RGBA").save, "PNG", blend=1, **moving),
        written(image.convert("P").save, "PNG", transparency=3, dpi=(72, 72)),
        *(written(image.convert(mode).save, "BMP") for mode in ("1", "P", "RGBA")),
        written(np.save, RGB),
        written(np.save, np.asfortranarray(GRAY / 255)),
    ]


def palette_samples(path: Path) -> list[bytes]:
    return [
        b"GIMP Palette\nName: two\n# note\n  0   0   0 ink\n255 255 255 paper\n",
        b"; Paint.NET\nFF000000\nFFFF0000\n",
        b"#101018 ink, #d0d0c8 paper\n0x336699\n",
        b"black\nrgb(1, 2, 3)\nrgb(10%, 20%, 30%)\n",
        "sku,hex\r\n100200,#000000\r\n100300,#ffffff\r\n".encode("utf-16"),
        b'Name;R;G;B\n"ink";0;0;0\npaper;255;255;255\n',
        b'{"name": "two", "colors": ["#000000", [255, 255, 255], {"r": 1, "g": 2, "b": 3}]}',
        b"JASC-PAL\r\n0100\r\n2\r\n0 0 0\r\n255 255 255\r\n",
        b"RIFF\x18\0\0\0PAL data\x0c\0\0\0\0\3\2\0" + bytes(range(8)),
        bytes(range(256)) * 3 + b"\0\4\xff\xff",
        struct.pack(">12H", 1, 2, 0, 65535, 0, 0, 0, 7, 5000, 100, 100, 0),
        b"ASEF" + struct.pack(">2HIHI2H4s3fH", 1, 0, 1, 1, 22, 1, 0, b"LAB ", 0.5, 10, 10, 0),
        written(Image.fromarray(RGB).save, "PNG"),
        written(Image.fromarray(RGB).save, "GIF"),
    ]


def saved(path: Path, save: Callable[[Path], object]) -> bytes:
    save(path)
    return path.read_bytes()


def filter_samples(path: Path) -> list[bytes]:
    weights = [[0, 0, 0], [0, 0, 0.5], [0.25, 0.25, 0]]
    parts = [
        skh.kernels.Fixed(weights),
        skh.design.Filter("stucki", threshold=skh.thresholds.Sharpening(1.5)),
        skh.design.Filter(weights, threshold=np.eye(2)),
    ]
    files = [saved(path, lambda p, part=part: skh.design.save(p, part)) for part in parts]
    return files + [each.read_bytes() for each in sorted(DATA.glob("filter_version_*.json"))]


def resume(path: Path) -> None:
    Checkpoint(path, {"trainer": "blue_noise", "steps": 12}, None)


def device_samples(path: Path) -> list[bytes]:
    return [saved(path, devices.get(name).save) for name in devices.names()]


PARSERS = {
    "pnm": Parser(read_picture, pnm_samples),
    "tiff": Parser(read_picture, tiff_samples),
    "pictures": Parser(read_picture, other_picture_samples),
    "palette": Parser(lambda path: file_colors(path.read_bytes()), palette_samples),
    "filter": Parser(skh.design.load, filter_samples),
    "checkpoint": Parser(resume, lambda path: [(DATA / "checkpoint_version_1.json").read_bytes()]),
    "device": Parser(devices.load, device_samples),
}

ODD_VALUES = [None, True, -1, 0, 1, 0.5, 257, 2**31, 2**64, 10**400, 1e308, 1e-320, float("nan")]
ODD_VALUES += [float("inf"), "", "1", "red", "\ud800", [], [[]], [1, [2]], [None], {}, {"type": 1}]


def with_an_odd_value(data: bytes, rng: random.Random) -> bytes | None:
    """Replace or drop one part of a JSON text, which changing its bytes rarely leaves valid."""
    try:
        root = node = json.loads(data)
    except (ValueError, RecursionError):
        return None
    while isinstance(node, (dict, list)) and node:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], (dict, list)) and node[key] and rng.random() < 0.7:
            node = node[key]
            continue
        if rng.random() < 0.1:
            del node[key]
        else:
            node[key] = rng.choice([*ODD_VALUES, [node[key]]])
        return json.dumps(root).encode()
    return None


def with_odd_bytes(data: bytes, rng: random.Random) -> bytes:
    """Overwrite a few bytes with an extreme number, or cut the data off."""
    place = rng.randrange(len(data))
    odd = rng.choice([b"\0", b"\1", b"\xff", b"9" * 11, struct.pack("<i", 2**31 - 1), None])
    return data[:place] if odd is None else data[:place] + odd + data[place + len(odd) :]
