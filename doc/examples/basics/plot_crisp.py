"""
The default method beside Pillow
================================

Each picture is halftoned by Pillow's ``convert("1")``, by :doc:`tuned </tuned>` and by
:doc:`the default </crisp>`. First comes a page of text, at its own size and with a part enlarged.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, ImageDraw, ImageFont
from skimage import color, data, util

import skhalftone as skh

methods = {
    "Pillow": lambda image: np.asarray(Image.fromarray(image).convert("1")),
    "tuned": lambda image: skh.halftone(image, "tuned"),
    "crisp, the default": skh.halftone,
}


def show(*pictures):
    """Show each picture's halftones, with a third of each side enlarged three times below them."""
    panels = {}
    for name, method in methods.items():
        parts = []
        for picture, (row, column) in pictures:
            dots = method(picture)
            crop = dots[row : row + len(dots) // 3, column : column + dots.shape[1] // 3]
            parts += [dots, crop.repeat(3, axis=0).repeat(3, axis=1)]
        panels[name] = np.vstack(parts)
    skh.plot.compare(panels)
    plt.show()


page = Image.new("L", (300, 132), 255)
for row, (size, gray) in enumerate([(11, 0), (12, 0), (14, 0), (18, 0), (14, 90), (14, 160)]):
    line = "Parcel 7731 leaves dock B at 09:45, fragile, keep dry"
    ImageDraw.Draw(page).text((4, 4 + 20 * row), line, gray, ImageFont.load_default(size))
show((np.asarray(page), (0, 0)))

# %%
# On a ramp, Pillow starts late at both ends, and locks into regular patterns at a quarter, a third
# and a half.

ramp = np.tile(np.linspace(0, 255, 300).round().astype(np.uint8), (90, 1))
show((ramp, (0, 70)))

# %%
# On photos, the default is as sharp as Pillow and has a finer grain.

photos = [color.rgb2gray(data.astronaut())[30:, 80:], color.rgb2gray(data.chelsea())[50:, 90:]]
photos = [util.img_as_ubyte(each[:210, :300]) for each in (data.camera()[50:, 130:], *photos)]
show(*((photo, (50, 80)) for photo in photos))

# %%
# A plot keeps its labels, and its gray grid stays visible.

figure = Figure(figsize=(3, 2.1), dpi=100, layout="tight")
axes = figure.subplots()
time = np.linspace(0, 6, 200)
axes.fill_between(time, np.sin(time), alpha=0.3)
axes.plot(time, np.sin(time), "k", time, np.cos(time))
axes.set(xlabel="Time (s)", ylabel="Signal")
axes.grid()
canvas = FigureCanvasAgg(figure)
canvas.draw()
show((np.asarray(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("L")), (120, 10)))

# %%
# Gray boxes get no outline or halo, and their labels stay readable.

screen = Image.new("L", (300, 120), 255)
draw = ImageDraw.Draw(screen)
for number, gray in enumerate((240, 200, 150, 110, 60, 20)):
    left, top = 6 + 98 * (number % 3), 6 + 57 * (number // 3)
    draw.rectangle((left, top, left + 90, top + 50), gray)
    ink = 0 if gray > 128 else 255
    draw.text((left + 8, top + 15), f"Gray {gray}", ink, ImageFont.load_default(16))
show((np.asarray(screen), (0, 70)))

# %%
# ``sharpness`` brings out more detail, at the price of more grain.

crop = photos[2][30:180, 30:180]
skh.plot.compare({f"sharpness={n}": skh.halftone(crop, sharpness=n) for n in (0, 3, 8)}, zoom=2)
plt.show()
