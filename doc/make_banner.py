"""Draw the picture of the README and the front page: python doc/make_banner.py"""

from pathlib import Path

import numpy as np
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import skhalftone as skh

card = Image.new("L", (208, 228), 255)
card.paste(Image.fromarray(data.astronaut()[36:176, 122:330]).convert("L"))
draw, font = ImageDraw.Draw(card), ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 11)
draw.rectangle((0, 140, 207, 157), 0)
draw.text((4, 142), "Eileen Collins, shuttle commander", 255, font)
draw.text((4, 161), "First flight in February 1995", 0, font)
draw.text((4, 176), "Photograph: NASA, public domain", 0, font)
fade = np.tile(np.linspace(150, 255, 208).astype(np.uint8), (34, 1))
card.paste(Image.fromarray(fade), (0, 194))
halftones = {"Pillow": np.asarray(card.convert("1")), "skhalftone": skh.halftone(card)}
skh.plot.compare(halftones, zoom=2).savefig(Path(__file__).parent / "_static" / "banner.png")
