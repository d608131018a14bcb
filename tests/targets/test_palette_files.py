"""Palette files of every kind, built here from their formats' descriptions."""

import contextlib
import io
import json
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image

from skhalftone._targets._palette_files import file_colors
from skhalftone._targets._palette_words import typed_colors

COLORS = [[0, 0, 0], [255, 255, 255], [255, 0, 0]]
TEXTS = [
    "black\nwhite\n#ff0000",
    "My panel\nBlack\nWHITE ; the paper\nred",
    "colour\nblack\nwhite\nred",
    "black, white, #f00",
    "black,#000,white,#fff,blue,#f00",
    "navy #000\nivory #fff\nblue #f00",
    "navy,#000,blue\nivory,#fff,white\ncrimson,#f00,red",
    "Black, white and red\n#000\n#fff\n#f00",
    "Black\n#fff\n#f00",
    "sku,hex\n100200,#000000\n100201,#ffffff\n100202,#ff0000",
    "Inks of 2024\n\nSKU;Hex code;Price\n100200;000000;1,50\nBADA55;FFFFFF;2\n100202;FF0000;3",
    "sku,swatch\n100200,#000000\n100201,#ffffff\n100202,#ff0000",
    "sku,colour\n100200,black\n100201,white\n100202,red",
    "color,code\nnavy,#000000\nivory,#ffffff\ncrimson,#ff0000",
    'name,rgb\n"a, b","0, 0, 0"\nc,"rgb(255, 255, 255)"\nd,"(255,0,0)"',
    "id\tB\tG\tR\n7\t0\t0\t0\n8\t255\t255\t255\n9\t0\t0\t255",
    ",red,green,blue\n0,0.0,0.0,0.0\n1,1.0,1.0,1.0\n2,1.0,0.0,0.0",
    "r;g;b\n0,0;0,0;0,0\n1,0;1,0;1,0\n1,0;0,0;0,0",
    "index r g b\n0 0 0 0\n1 255 255 255\n2 255 0 0",
    "| name | hex |\n|---|---|\n| a | #000 |\n| b | #fff |\n| c | #f00 |",
    "0 0 0\n255 255 255\n255 0 0",
    "0,0,0,ink\n255 ; 255 ; 255\nred: 255, 0, 0",
    "0.000000 0.000000 0.000000\n1.000000 1.000000 1.000000\n1.000000 0.000000 0.000000",
    "0.000e+00 0.000e+00 0.000e+00\n2.550e+02 2.550e+02 2.550e+02\n2.550e+02 0.0 0.0",
    "inks = [(0, 0, 0), (255, 255, 255),\n  (255, 0, 0)]",
    "['#000', '#fff', '#f00']",
    "rgb(0, 0, 0)\nRGBA(255,255,255,1) paper\nrgb(100% 0% 0%)",
    "#000 rgb(0, 0, 0)\n#ffffff rgb(255, 255, 255) hsl(0, 0%, 100%)\n#ff0000 255 0 0",
    "JASC-PAL\n0100\n3\n0 0 0\n255 255 255\n255 0 0\n",
    "[[0, 0, 0], [255, 255, 255, 255], [255, 0, 0]]",
    "[[0, 0, 0], [1.0, 1.0, 1.0], [1, 0, 0]]",
    '{"name": "facade", "author": "", "colors": ["000000", "ffffff", "ff0000"]}',
    '{"name": "x", "black": "#000", "green": [255, 255, 255], "red": "red"}',
    '[{"sku": "100200", "hex": "#000", "rgb": [0, 0, 0]}, {"r": 255, "g": 255, "b": 255}, "red"]',
    '{"panel": "7 inch", "width": 800, "measured": [{"n": "navy", "c": "#000"}, "white", "#f00"]}',
    '{"color": "#000", "background": "#fff", "accent": "#f00"}',
    '["ink", "#000", "white", "#fff", "blue", "#f00"]',
    '{"#000": "ink", "#fff": "paper", "#f00": "red"}',
    '[["ink", "#000"], ["white", "#fff"], ["blue", "#f00"]]',
]


@pytest.mark.parametrize("text", TEXTS)
def test_text(text):
    for encoding, newline in ("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"):
        assert file_colors(text.replace("\n", newline).encode(encoding)).tolist() == COLORS


@pytest.mark.parametrize("title", ["Gold", "Red, green, blue"])
def test_title_that_is_a_colours_name(title):
    with pytest.warns(UserWarning, match="Line 1.*taken as a title"):
        assert file_colors(f"{title}\n000000, ffffff, ff0000").tolist() == COLORS


def aco(swatches, version=1):
    name = struct.pack(">I", 2) + "a\0".encode("utf-16-be") if version == 2 else b""
    rows = (struct.pack(">5H", *(value % 65536 for value in each)) + name for each in swatches)
    return struct.pack(">2H", version, len(swatches)) + b"".join(rows)


def ase(swatches):
    name = struct.pack(">H", 2) + "a\0".encode("utf-16-be")
    colors = [(1, name + model + struct.pack(f">{len(v)}fH", *v, 2)) for model, v in swatches]
    blocks = [(0xC001, name), *colors, (0xC002, b"")]
    body = b"".join(struct.pack(">HI", kind, len(data)) + data for kind, data in blocks)
    return b"ASEF" + struct.pack(">2HI", 1, 0, len(blocks)) + body


def picture(pixels, name="PNG"):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, name)
    return file.getvalue()


def binary_files(colors):
    count, deep = len(colors), [(0, *(257 * int(v) for v in color), 0) for color in colors]
    riff = (
        struct.pack("<I2H", 4 + 4 * count, 0x300, count)
        + np.pad(colors, ((0, 0), (0, 1))).tobytes()
    )
    return [
        colors.tobytes().ljust(768, b"\0") + struct.pack(">2H", count, 0xFFFF),
        aco(deep),
        aco(deep) + aco(deep, 2),
        aco(deep, 2),
        ase([(b"RGB ", color / 255) for color in colors]),
        b"RIFF" + struct.pack("<I", 8 + len(riff)) + b"PAL data" + riff,
    ]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(arrays(np.uint8, st.tuples(st.integers(1, 60), st.just(3))))
def test_any_palette_reads_back(colors):
    colors[-1, -1] |= 2  # a largest number of 1 is ambiguous
    rows = [",".join(map(str, color)) for color in colors]
    texts = [
        "\n".join(rows),
        "\n".join(["n,R,G,B", *(f"{100200 + n},{row}" for n, row in enumerate(rows))]),
        "\n".join(["JASC-PAL", "0100", str(len(rows)), *rows]).replace(",", " "),
        " ".join(f"rgb({row})" for row in rows),
        json.dumps(colors.tolist()),
        json.dumps({"palette": (colors / 255).tolist()}, indent=1),
    ]
    for content in *texts, *binary_files(colors):
        assert file_colors(content).tolist() == colors.tolist()


@pytest.mark.parametrize("start", [b"\0\0\0", b"\0\1\2", b"\0\2\4", b"\xff\xfe\xfd", b"###"])
def test_color_table_without_a_count(start):
    content = start + np.random.default_rng(0).bytes(765)
    assert file_colors(content).tobytes() == content


def test_text_of_a_color_tables_size():
    assert file_colors(b"102030\r\n" * 96).tolist() == [[16, 32, 48]] * 96


def test_other_colour_models():
    # sRGB's red is (54.29, 80.80, 69.89) in Lab with D50, by CSS Color 4.
    expected = [[0, 255, 0], [0, 255, 255], [255, 0, 0], [191, 191, 191]]
    swatches = [(1, 21845, 65535, 65535, 0), (2, 0, *[65535] * 3), (7, 5429, 8080, 6989, 0)]
    assert np.abs(file_colors(aco([*swatches, (8, 2500, 0, 0, 0)])) - np.array(expected)).max() <= 1
    swatches = [(b"CMYK", (1, 0, 0, 0)), (b"LAB ", (0.5429, 80.8, 69.89)), (b"Gray", (0.75,))]
    assert np.abs(file_colors(ase(swatches)) - np.array(expected[1:])).max() <= 1


def test_swatch_pictures():
    grid = np.array([COLORS[:2], [COLORS[2], [9, 9, 9]]], np.uint8).repeat(8, 0).repeat(8, 1)
    for name in "PNG", "GIF":
        assert file_colors(picture(grid, name)).tolist() == [*COLORS, [9, 9, 9]]
    alpha = np.where(grid[..., 0] == 9, 0, 255).astype(np.uint8)
    assert file_colors(picture(np.dstack([grid, alpha]))).tolist() == COLORS
    assert file_colors(picture(np.array([[257 * 90]], np.uint16))).tolist() == [[90] * 3]


REFUSED = {
    "misspelt name": ("blck\nwhite\n#ff0000", "Line 1"),
    "misspelt in a list": ("black, whte\nred", "Line 1"),
    "names as labels": ("red\n#c81e14\nblue\n#102080", "just a label"),
    "name and colour": ("black, #ff0000", "just a label"),
    "no header": ("100200,#000000\n100201,#ffffff", "'100200'.*header"),
    "number in a title": ("Order 100200\n#000\n#fff", "'100200'"),
    "zeros lost": ("sku,hex\n1,ffffff\n2,0", "Line 3.*'0'"),
    "empty cell": ("name,hex\nred,#f00\nblue,", "Line 3"),
    "shifted cells": ("name,r,g,b\na,1,2,3\n4,5,6,7,8", "more cells"),
    "first row damaged": ("name,r,g,b\nink,NaN,0,0\nb,1,2,3", "Line 2.*'NaN, 0, 0'"),
    "first row short": ("name,hex\nink\npaper,#fff", "Line 2"),
    "first row damaged, no header": ("ink,0,,0\nb,1,2,3", "Line 1"),
    "spreadsheet error": ("r,g,b\n#N/A,0,0\n1,2,3", "Line 2"),
    "last comma": ('[{"hex": "#000"}, {"rgb": [1, 2, 3]},]', "not valid JSON"),
    "four numbers": ("0 0 0 0\n1 255 255 255", "header"),
    "past 255": ("0 0 0\n256 0 0", "Line 2"),
    "negative": ("0 0 0\n-5 0 0", "Line 2"),
    "ones": ("0 0 0\n1 1 1", "white or nearly black"),
    "translucent": ("rgba(1, 2, 3, 0.5)\n#fff", "Line 1"),
    "rgb to 1": ("#fff\nrgb(0.5, 0.5, 0.5)", "Line 2"),
    "hsl": ("hsl(0, 100%, 50%)\n#fff", "Line 1"),
    "cut JASC": ("JASC-PAL\n0100\n3\n0 0 0\n1 2 3", "which is 2"),
    "flat JSON": ("[100, 100, 100, 255, 255, 255]", "not a colour"),
    "null": ('["#000", null]', "null is not a colour"),
    "deep": ("[" * 10_000, "nested"),
    "many": (json.dumps(["red"] * 257), "more than 256"),
    "large": (b" " * (2**20 + 1), "1 MiB"),
    "long": ("; a\n" * 9000, "8,192 lines"),
    "cut ASE": (ase([(b"RGB ", (1, 1, 1))])[:-12], "cut off"),
    "NaN": (ase([(b"RGB ", (np.nan, 1, 1))]), "out of range"),
    "Pantone": (aco([(3, 1, 1, 1, 1)]), "Pantone"),
    "photo": (picture(np.random.default_rng(0).integers(0, 256, (20, 20, 3), np.uint8)), "fit"),
    "huge picture": (picture(np.zeros((2049, 2048), bool)), "4,194,304"),
    "JPEG": (picture(np.zeros((8, 8), np.uint8), "JPEG"), "PNG or GIF"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_cause(case):
    content, message = REFUSED[case]
    with pytest.raises(ValueError, match=message):
        file_colors(content)


SAMPLES = [
    *(text.encode() for text in TEXTS),
    *binary_files(np.array(COLORS, np.uint8)),
    picture(np.array([COLORS], np.uint8)),
]


@pytest.mark.filterwarnings("ignore:.*taken as a title")
@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.sampled_from(SAMPLES), st.integers(0, 80), st.integers(0, 9), st.binary(max_size=4))
def test_damage_gives_a_palette_or_a_value_error(content, start, length, patch):
    with contextlib.suppress(ValueError):
        colors = file_colors(content[:start] + patch + content[start + length :])
        assert (colors.dtype, colors.shape[1:]) == (np.uint8, (3,))


@pytest.mark.parametrize("text", ["000,fff,f00", "black white red", "#000,0xFFF,rgb(255, 0, 0)"])
def test_typed_palette(text):
    assert typed_colors(text).tolist() == COLORS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("100,100,100,255,255,255", r"ambiguous.*rgb\(100,100,100\)"),
        ("0,0,0", "ambiguous"),
        ("black,whte", "'whte' is not a hex colour"),
        (",", "0 colours"),
    ],
)
def test_bad_typed_palette(text, message):
    with pytest.raises(ValueError, match=message):
        typed_colors(text)
