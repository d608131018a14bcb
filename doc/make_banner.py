"""Draw the picture of the README and the front page: python doc/make_banner.py"""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import skhalftone as skh

card = Image.new("L", (208, 228), 255)
card.paste(Image.fromarray(data.astronaut()[36:176, 122:330]).convert("L"))  # public domain
lines = ["Eileen Collins, shuttle commander", "First flight in February 1995", "Photograph: NASA"]
for row, line in enumerate(lines):
    font = ImageFont.load_default(12 - (row > 0))
    ImageDraw.Draw(card).text((4, 144 + 16 * row), line, 0, font)
fade = np.tile(np.linspace(150, 255, 208).astype(np.uint8), (34, 1))
card.paste(Image.fromarray(fade), (0, 194))
halftones = {"Pillow": np.asarray(card.convert("1")), "skhalftone": skh.halftone(card)}
skh.plot.compare(halftones, zoom=2).savefig(Path(__file__).parent / "_static" / "banner.png")
