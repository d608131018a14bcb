"""Named palettes, hex strings, palette files and fitted palettes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image
from skimage import data

import skhalftone as skh
from skhalftone._targets._choices import parse_palette
from skhalftone._targets._palette_files import file_colors

COLORS = [[0, 0, 0], [255, 250, 245], [200, 30, 20]]
GIMP = "GIMP Palette\nName: Café\nColumns: 3\n#\n  0   0   0\tInk\n255 250 245 Crème 2\n200 30 20\n"
FILES = [
    GIMP,
    "GIMP Palette\nChannels: RGBA\n0 0 0 255 a\n255 250 245 255 b\n200 30 20 255 c",
    "000000\nfffaf5\nc81e14",
    "#000\n\n  #FFFAF5  \n#C81E14\n\n",
    "; paint.net Palette File\n;Colors: 3\nFF000000\nFFFFFAF5\nFFC81E14\n",
    "#000000ff #fffaf5ff #c81e14ff",
    '["#000000", "#fffaf5", "#c81e14"]',
    "#000000;#fffaf5;#c81e14",
    "0x000000, 0xFFFAF5, // not 0xFFFFFF\n0xC81E14,",
    "# My panel\n#measured\n#000000 ink ; was #111111\n#fffaf5 beige\n#c81e14 # red",
    "name,hex\nInk,#000000\nCrème,#fffaf5\nRed,#c81e14\n,\n",
]
K, W, R, G = (0, 0, 0), (255, 255, 255), (255, 0, 0), (0, 255, 0)
B, Y, ORANGE = (0, 0, 255), (255, 255, 0), (255, 128, 0)


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("bwr", {K: 0, W: 1, R: 2}),
        ("bwy", {K: 0, W: 1, Y: 2}),
        ("bwry", {K: 0, W: 1, Y: 2, R: 3}),
        ("spectra6", {K: 0, W: 1, Y: 2, R: 3, B: 5, G: 6}),
        ("acep7", {K: 0, W: 1, G: 2, B: 3, R: 4, Y: 5, ORANGE: 6}),
        ("rgb_corners", {K: 0, B: 1, G: 2, R: 4, Y: 6, W: 7}),
    ],
)
def test_indices_are_the_devices_codes(name, codes):
    image = np.array([list(codes)], np.uint8)
    assert skh.screen(image, palette=name, output="index").tolist() == [list(codes.values())]
    assert name in skh.palettes.names()


def test_get_returns_a_new_array():
    skh.palettes.get("bwr")[:] = 9
    assert skh.palettes.get("bwr").dtype == np.uint8
    assert skh.palettes.get("bwr")[0].tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    "palette",
    [
        COLORS,
        np.array(COLORS) / 255,
        np.array(COLORS, np.uint16) * 257,
        ("#000", "FFFAF5", " 0xc81e14 "),
        np.array(["#000000", "#fffaf5", "#c81e14"]),
    ],
)
def test_spellings_of_one_palette(palette):
    np.testing.assert_allclose(parse_palette(palette) * 255, COLORS)


@pytest.mark.parametrize(
    ("palette", "message"),
    [
        ("spectra", "Did you mean 'spectra6'"),
        ("#000,#fff", "list of strings"),
        ("panel.gpl", "palettes.load"),
        (["#000", "red"], "'red' is not a hex colour"),
        (["#000", (255, 0, 0)], "not a hex colour"),
        (["#11223380"], "alpha"),
        (["ff0000ff"], "either end"),
        ([0, 128, 255], "shape"),
        ([[0, 0, 0, 255]], "alpha"),
        ([[0, 0, 0], [1, 1, 1]], "ambiguous"),
        (np.zeros((257, 3)), "257 colours"),
        ([], "needs integers"),
    ],
)
def test_bad_palettes(palette, message):
    with pytest.raises(ValueError, match=message):
        parse_palette(palette)


@pytest.mark.parametrize("text", FILES)
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")],
)
def test_files_as_people_save_them(tmp_path, text, encoding, newline):
    path = tmp_path / "my palette.TXT"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    assert skh.palettes.load(path).tolist() == COLORS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "0 colours"),
        (b"000000\nfffaf\n", "Line 2"),
        (b"#ff00g0\n#000000", "Line 1"),
        (b"#ffffgg\n#000000", "Line 1"),
        (b"000000, fffff", "Line 1"),
        (b"GIMP Palette\n0 0 0\n256 0 0", "Line 3"),
        (b"GIMP Palette\n0 0 0\n20 30", "Line 3"),
        (b"GIMP Palette\n0 0 0.5", "Line 2"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "picture cannot be read"),
        (b"123456\n" * 257, "257 colours"),
    ],
)
def test_bad_files_are_named_with_the_cause(tmp_path, content, message):
    path = tmp_path / "panel.hex"
    path.write_bytes(content)
    with pytest.raises(ValueError, match=rf"panel\.hex.*{message}"):
        skh.palettes.load(path)


@given(arrays(np.uint8, (6, 3)), st.sampled_from(["", "#", "0x"]), st.sampled_from("\n ,;\t"))
def test_any_hex_list_reads_back(colors, prefix, separator):
    text = separator.join(prefix + row.tobytes().hex() for row in colors)
    np.testing.assert_array_equal(file_colors(text), colors)


def test_fit_finds_the_colours_of_a_poster():
    poster = np.array(COLORS, np.uint8)[np.random.default_rng(0).integers(3, size=(20, 30))]
    for image in (poster, poster / 255, Image.fromarray(poster)):
        assert skh.palettes.fit(image, 8).tolist() == [COLORS[0], COLORS[2], COLORS[1]]
    assert len(skh.palettes.fit(poster.transpose(2, 0, 1), 2, channel_axis=0)) == 2


def test_fit_improves_with_more_colours():
    photo = data.coffee()[::4, ::4]
    errors = []
    for n in (1, 4, 32, 256):
        palette = skh.palettes.fit(photo, n)
        assert palette.shape == (n, 3)
        errors.append(np.abs(photo[:, :, None] / 255 - palette / 255).sum(-1).min(-1).mean())
    assert errors == sorted(errors, reverse=True)


def test_fit_takes_gray_and_refuses_the_rest():
    assert not np.ptp(skh.palettes.fit(data.camera(), 4), axis=1).any()
    with pytest.raises(ValueError, match="empty"):
        skh.palettes.fit(np.zeros((0, 4, 3)), 4)
    with pytest.raises(ValueError, match="4 channels"):
        skh.palettes.fit(np.zeros((4, 4, 4)), 4)
    with pytest.raises(ValueError, match="n must be"):
        skh.palettes.fit(np.zeros((4, 4)), 257)
