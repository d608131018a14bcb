"""
An animation without flicker
============================

A ball crosses a still photo. Halftoned frame by frame, nearly all the dots below it change each
time. With :func:`~skhalftone.halftone_frames`, only those near the ball do.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FuncAnimation
from skimage import data, draw

import skhalftone as skh

frames = np.stack([data.camera()[40:190, 170:320]] * 16)
for step, frame in enumerate(frames):
    frame[draw.disk((22, 12 + 8 * step), 10)] = 0

alone = [skh.halftone(frame) for frame in frames]
steady = list(skh.halftone_frames(frames))

panels = {
    "A frame": steady[8],
    "Dots that change, frame by frame": alone[7] == alone[8],
    "With halftone_frames": steady[7] == steady[8],
}
skh.plot.compare(panels, zoom=2)
plt.show()

# %%
# Here are both as animations.

figure = skh.plot.compare({"Frame by frame": alone[0], "halftone_frames": steady[0]}, zoom=2)


def draw_frame(step):
    for axes, halftones in zip(figure.axes, (alone, steady), strict=True):
        axes.images[0].set_data(np.dstack([halftones[step]] * 3).astype(float))


animation = FuncAnimation(figure, draw_frame, len(frames), interval=120)
plt.show()
