"""Reading a file of 6 Mpx as gray, as a ratio to Pillow's speed. Higher is faster."""

import io
from functools import partial

import numpy as np
from PIL import Image
from skimage import data
from timing import best_times, print_machine

from skhalftone.io._read import MAX_PIXELS, Reading, Source

PHOTO = Image.fromarray(data.astronaut()).resize((3000, 2000))


def saved(image: Image.Image, name: str, **options) -> io.BytesIO:
    file = io.BytesIO()
    image.save(file, name, **options)
    return file


def ours(file: io.BytesIO, **draft) -> np.ndarray:
    picture = Source(file, "photo").picture(0).draft(**draft)
    return picture.array(Reading(False, True, MAX_PIXELS))


def pillow(file: io.BytesIO) -> np.ndarray:
    return np.asarray(Image.open(file).convert("L"))


if __name__ == "__main__":
    jpeg = saved(PHOTO, "JPEG", quality=90)
    print_machine()
    for name, file, draft in [
        ("JPEG", jpeg, {}),
        ("JPEG, luma alone", jpeg, {"gray": True}),
        ("JPEG, luma at half the size", jpeg, {"gray": True, "shape": (267, 400)}),
        ("PNG", saved(PHOTO, "PNG", compress_level=1), {}),
        (
            "Group 4, checked for damage",
            saved(PHOTO.convert("1"), "TIFF", compression="group4"),
            {},
        ),
    ]:
        own, peer = best_times(partial(ours, file, **draft), partial(pillow, file), seconds=1)
        print(f"{name:30}{peer / own:5.2f}")
