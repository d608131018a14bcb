"""Each kind's bytes against those that a real driver sends to a dummy bus."""

import importlib
import sys
from unittest import mock

import numpy as np
import pytest
from PIL import Image

from skhalftone import devices

# The drivers are not ours to keep up with Pillow and Python.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")

BLACK, WHITE, RED, YELLOW = (0, 0, 0), (255, 255, 255), (255, 0, 0), (255, 255, 0)
GREEN, BLUE, ORANGE = (0, 255, 0), (0, 0, 255), (255, 128, 0)


def blocks(colors, shape, side=1):
    """Return a random picture in these colours, and the position of each pixel's."""
    small = np.random.default_rng(0).integers(len(colors), size=np.floor_divide(shape, side))
    positions = small.repeat(side, 0).repeat(side, 1)
    return np.uint8(colors)[positions], positions


def our_bytes(name, picture, **changes):
    device = devices.get(name, shape=picture.shape[:2], **changes)
    return device.pack(device.halftone(picture))


@pytest.fixture
def waveshare(monkeypatch):
    """Return a function that gives a small panel whose pins and bus lead nowhere."""
    monkeypatch.setitem(sys.modules, "waveshare_epd.epdconfig", mock.MagicMock())

    def make(model):
        panel = importlib.import_module(f"waveshare_epd.{model}").EPD()
        panel.height, panel.width = 10, 24
        return panel

    return make


@pytest.mark.parametrize(
    ("name", "model", "colors"),
    [
        ("epaper", "epd4in2_V2", [BLACK, WHITE]),
        ("bwry", "epd7in3g", [BLACK, WHITE, RED, YELLOW]),
        ("spectra6", "epd7in3e", [BLACK, WHITE, RED, YELLOW, GREEN, BLUE]),
        ("acep7", "epd7in3f", [BLACK, WHITE, RED, YELLOW, GREEN, BLUE, ORANGE]),
    ],
)
def test_waveshare_buffers(waveshare, name, model, colors):
    picture, _ = blocks(colors, (10, 24))
    expected = bytes(waveshare(model).getbuffer(Image.fromarray(picture)))
    assert our_bytes(name, picture) == expected

    # The driver must also find its colours in an image file of ours.
    device = devices.get(name)
    in_file = Image.fromarray(device._file_colors[device.halftone(picture)])
    assert bytes(waveshare(model).getbuffer(in_file)) == expected


def test_waveshare_four_grays(waveshare):
    picture, positions = blocks([0, 85, 170, 255], (10, 24))
    theirs = Image.fromarray(np.uint8([0x00, 0x80, 0xC0, 0xFF])[positions])  # GRAY4 to GRAY1
    assert our_bytes("epaper4", picture) == bytes(waveshare("epd4in2_V2").getbuffer_4Gray(theirs))


def test_waveshare_black_and_red_planes(waveshare):
    picture, positions = blocks([BLACK, WHITE, RED], (10, 24))
    panel = waveshare("epd7in5b_V2")
    with mock.patch.multiple(panel, send_data2=mock.DEFAULT, ReadBusy=mock.DEFAULT) as bus:
        panel.display(*(panel.getbuffer(Image.fromarray(positions != ink)) for ink in (0, 2)))
    sent = b"".join(bytes(call.args[0]) for call in bus["send_data2"].call_args_list)
    assert our_bytes("bwr", picture) == sent


def test_sixteen_grays_put_the_left_pixel_in_the_low_half():
    # As Paint_SetPixel does in Waveshare's IT8951 library, which is in C.
    assert our_bytes("epaper16", np.uint8([[0x00, 0xFF, 0x11, 0xAA]])) == b"\xf0\xa1"


@pytest.mark.skipif(sys.platform != "linux", reason="inky installs on Linux only")
@pytest.mark.parametrize(
    ("name", "module", "options", "colors"),
    [
        ("bwr", "inky", {"colour": "red"}, "BLACK WHITE RED"),
        ("bwy", "inky", {"colour": "yellow"}, "BLACK WHITE YELLOW"),
        ("bwry", "inky_jd79668", {}, "BLACK WHITE RED YELLOW"),
        ("spectra6", "inky_e673", {}, "BLACK WHITE RED YELLOW GREEN BLUE"),
        ("acep7", "inky_ac073tc1a", {}, "BLACK WHITE RED YELLOW GREEN BLUE ORANGE"),
    ],
)
def test_inky(name, module, options, colors):
    driver = importlib.import_module(f"inky.{module}")
    no_eeprom = mock.Mock(**{"write_i2c_block_data.side_effect": OSError})
    panel = driver.Inky(spi_bus=mock.Mock(), i2c_bus=no_eeprom, gpio=mock.Mock(), **options)
    picture, positions = blocks([globals()[c] for c in colors.split()], panel.buf.shape, side=5)
    panel.buf[...] = np.take([getattr(driver, color) for color in colors.split()], positions)
    with mock.patch.object(panel, "_update") as update:
        panel.show()
    assert our_bytes(name, picture) == b"".join(map(bytes, update.call_args.args))


def test_luma_ssd1306():
    from luma.oled.device import ssd1306

    picture, positions = blocks([0, 255], (64, 128))
    bus = mock.Mock()
    ssd1306(bus).display(Image.fromarray(positions == 1))
    oled = devices.get("oled")
    assert oled.pack(oled.halftone(picture)) == bytes(bus.data.call_args.args[0])


def test_adafruit_rgb565(monkeypatch):
    for hardware in ("busio", "digitalio", "adafruit_bus_device"):
        monkeypatch.setitem(sys.modules, hardware, mock.MagicMock())
    from adafruit_rgb_display.rgb import image_to_data

    levels = np.random.default_rng(0).integers(0, [32, 64, 32], (20, 30, 3))
    picture = np.uint8(np.rint(levels / [31, 63, 31] * 255))
    expected = bytes(image_to_data(Image.fromarray(picture)))
    assert our_bytes("rgb565", picture) == expected
    swapped = np.frombuffer(expected, np.uint16).byteswap().tobytes()
    assert our_bytes("rgb565", picture, bitorder="little") == swapped


@pytest.mark.parametrize("width", [384, 203])
def test_escpos_raster(width):
    from escpos.printer import Dummy

    picture, positions = blocks([0, 255], (40, width))
    client = Dummy()
    client.image(Image.fromarray(positions == 1))
    header = b"\x1dv0\x00" + np.array([-(-width // 8), 40], "<u2").tobytes()
    assert header + our_bytes("thermal", picture) == client.output
