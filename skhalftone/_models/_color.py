"""Colour spaces in plain NumPy. ``skimage.color`` would load SciPy for the main job."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: ITU-R BT.601, the weights with which Pillow turns colour to gray.
LUMA = np.array([0.299, 0.587, 0.114])
#: ITU-R BT.709, the weights of linear light in luminance.
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])

# Ottosson, "A perceptual color space for image processing", 2020.
LINEAR_TO_LMS = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
LMS_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)


def srgb_to_linear(values: ArrayLike) -> NDArray[np.float64]:
    """Return the linear light of sRGB values in [0, 1]."""
    srgb = np.asarray(values, dtype=np.float64)
    return np.where(srgb <= 0.04045, srgb / 12.92, ((np.abs(srgb) + 0.055) / 1.055) ** 2.4)


def linear_to_srgb(values: ArrayLike) -> NDArray[np.float64]:
    """Return the sRGB values of linear light in [0, 1]."""
    light = np.asarray(values, dtype=np.float64)
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * np.abs(light) ** (1 / 2.4) - 0.055)


def linear_to_oklab(light: ArrayLike) -> NDArray[np.float64]:
    """Return the Oklab coordinates of linear RGB colours on the last axis."""
    return np.cbrt(np.asarray(light) @ LINEAR_TO_LMS.T) @ LMS_TO_OKLAB.T
