"""Telling a file's format from its first bytes. Each reader is imported only when it is needed."""

import importlib
import re
from typing import BinaryIO

from ._frame import CAMERA_RAW, CONVERT, Reader

_GAP = rb"(?:\s|#[^\r\n]*+)++"
#: Pillow reads plain PNM too, but loses the scale of a file whose maximum is above 255.
_DEEP_PLAIN_PNM = rb"P[23](?:%b\d++){2}%b(?:25[6-9]|2[6-9]\d|[3-9]\d\d|\d{4})" % (_GAP, _GAP)
_READERS = {
    rb"\xff\xd8\xff": ("_read_jpeg", "JpegReader"),
    rb"\x89PNG\r\n\x1a\n": ("_read_png", "PngReader"),
    rb"II[*+]\0|MM\0[*+]": ("_read_tiff", "TiffReader"),
    rb"P[4-7]|" + _DEEP_PLAIN_PNM: ("_read_pnm", "PnmReader"),
    rb"GIF8[79]a": ("_read_gif", "GifReader"),
    rb"BM.{12}.\0\0\0": ("_read_bmp", "BmpReader"),
    rb"\x93NUMPY": ("_read_npy", "NpyReader"),
    rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51": ("_read_jpeg2000", "Jpeg2000Reader"),
}

#: The formats that a Pillow plugin adds, with the modules that may provide it.
_HEIF, _AVIF = rb"....ftyp(?:hei[cmsx]|hev[cmsx]|m[is]f1)", rb"....ftypavi[fs]"
_JPEG_XL = rb"\xff\x0a|\0\0\0\x0cJXL "
_PLUGINS = {_HEIF: ("pillow_heif", "pi_heif"), _AVIF: ("pillow_avif",), _JPEG_XL: ("pillow_jxl",)}

_ARRAY = "Load it with {}, and halftone the array or store it with numpy.save"
#: What to say of a file that nothing here reads.
_ADVICE = {
    _HEIF: f"this is a HEIC image. Run: pip install pillow-heif. Or: {CONVERT}",
    _AVIF: f"this is an AVIF image. Run: pip install -U pillow. Or: {CONVERT}",
    _JPEG_XL: f"this is a JPEG XL image. Run: pip install pillow-jxl-plugin. Or: {CONVERT}",
    rb"%PDF": "this is a PDF. Render its pages first, as with: pdftoppm -r 300 -png FILE page",
    rb"%!PS|\xc5\xd0\xd3\xc6": (
        "this is PostScript. Render it first, as with: gs -sDEVICE=png16m -r300 -o out.png FILE"
    ),
    rb"(?:\xef\xbb\xbf)?\s*(?=<).*?<(?:svg|!DOCTYPE svg)": (
        "this is an SVG drawing. Render it first, as with: rsvg-convert -w 2000 -o out.png FILE"
    ),
    rb"....ftypcrx |FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\0": CAMERA_RAW,
    rb"....ftyp|\x1aE\xdf\xa3|RIFF....AVI ": (
        "this is a video. Extract its frames first, as with: ffmpeg -i FILE frame%04d.png"
    ),
    rb".{128}DICM": f"this is a DICOM file. {_ARRAY.format('pydicom')}",
    rb"SIMPLE  =": f"this is a FITS file. {_ARRAY.format('astropy.io.fits')}",
    rb"\x89HDF": f"this is an HDF5 file. {_ARRAY.format('h5py')}",
    rb"PK\x03\x04": "this is a ZIP or .npz archive. Unpack it first",
    rb"\x1f\x8b": "this is a gzip archive. Unpack it first",
    rb"8BPS": f"this is a Photoshop file. {CONVERT}",
    rb"\0\0[\x01\x02]\0": f"this is a Windows icon or a TGA image. {CONVERT}",
    rb"v/1\x01|#\?RADIANCE": f"this is an HDR image (OpenEXR or Radiance). {CONVERT}",
    rb"\Z": "the file is empty",
    rb"": "not a PNG, JPEG, TIFF, PNM, BMP, GIF, WebP or .npy image",
}


def reader_for(file: BinaryIO) -> Reader:
    """Return the reader of a file, or raise a ValueError that says how to convert it."""
    file.seek(0)
    start = file.read(4096)

    def starts(pattern: bytes) -> bool:
        return re.match(pattern, start, re.DOTALL) is not None

    for module, name in (_READERS[pattern] for pattern in filter(starts, _READERS)):
        return getattr(importlib.import_module(f".{module}", __package__), name)(file)

    from ._read_pillow import PillowReader, open_with_pillow

    plugins = [name for pattern in filter(starts, _PLUGINS) for name in _PLUGINS[pattern]]
    if image := open_with_pillow(file, plugins):
        return PillowReader(image)
    raise ValueError(_ADVICE[next(filter(starts, _ADVICE))])
