"""Building image files byte by byte, and reading them with other programs."""

import io
import os
import shutil
import struct
import subprocess
import zlib

import numpy as np
import pytest
import tifffile

import skhalftone as skh


def tool(*command, data=None):
    """Return the output of a netpbm or libtiff program. Without it, skip; or in CI, fail."""
    if shutil.which(command[0]) is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{command[0]} is missing: install netpbm and libtiff-tools")
    return subprocess.run(
        list(map(str, command)), input=data, capture_output=True, check=True
    ).stdout


def read_with_netpbm(path):
    """Return (rows, columns, 3) values from 0 to 255."""
    reader = {".png": "pngtopnm", ".tif": "tifftopnm", ".bmp": "bmptopnm", ".gif": "giftopnm"}
    data = tool(reader[path.suffix], path) if path.suffix in reader else path.read_bytes()
    _, columns, rows, white, *values = tool(
        "pnmtoplainpnm", data=tool("ppmtoppm", data=data)
    ).split()
    return np.array(values, int).reshape(int(rows), int(columns), 3) * 255 // int(white)


def read(data, **options):
    return skh.io.read(io.BytesIO(data), **options)


def saved(image, name, **options):
    """Return the file that Pillow writes."""
    file = io.BytesIO()
    image.save(file, name, **options)
    return file.getvalue()


def tiff_bytes(samples, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, samples, **options)
    return file.getvalue()


def npy_bytes(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def png_chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png_bytes(samples, depth, color_type, *, size=None, **chunks):
    """Return a PNG of `samples`, with further chunks given by name."""

    samples = np.asarray(samples)
    digits = samples.reshape(len(samples), -1, 1) >> np.arange(depth)[::-1] & 1
    rows = np.packbits(digits.reshape(len(samples), -1), axis=1)
    # The "up" filter, so that a wrong idea of the row's layout shows.
    filtered = np.insert(np.diff(rows, axis=0, prepend=np.uint8(0)), 0, 2, axis=1)
    header = struct.pack(">2I5B", *(size or samples.shape[1::-1]), depth, color_type, 0, 0, 0)
    parts = {"IHDR": header, **chunks, "IDAT": zlib.compress(filtered.tobytes()), "IEND": b""}
    return b"\x89PNG\r\n\x1a\n" + b"".join(png_chunk(k.encode(), v) for k, v in parts.items())


def linear_gray_profile():
    """Return an ICC profile that says that gray values are linear light."""
    white = struct.pack(">3i", 63190, 65536, 54061)  # D50
    tags = struct.pack(">I4s2I4s2I", 2, b"wtpt", 156, 20, b"kTRC", 176, 12)
    body = tags + b"XYZ " + bytes(4) + white + b"curv" + bytes(8)
    header = struct.pack(">I4xI12s12x4s28x", 188, 0x02100000, b"mntrGRAYXYZ ", b"acsp") + white
    return header.ljust(128, b"\0") + body


def noise(shape, dtype=np.uint8):
    """Return seeded values over the whole range of `dtype`."""
    rng = np.random.default_rng(0)
    if np.dtype(dtype).kind == "f":
        return rng.random(shape).astype(dtype)
    return rng.integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)
