"""The description of a device, and the three steps that serve it."""

import dataclasses
import functools
import inspect
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._halftone import MethodChoice, find_method, halftone
from .._image._appearance import Encoding, appearance
from .._image._color_images import check_color_axis, color_last
from .._image._images import as_samples, as_whole_image
from .._image._resize import FITS, Fit, Geometry, Rotate, plan_geometry
from .._models._color import linear_to_srgb, srgb_to_linear
from .._models._dot_overlap import RHO_RANGE, bare_share
from .._registry import DEFAULT_METHOD
from .._shared._atomic import atomic_file
from .._shared._checks import check_flag, check_name, check_values
from .._shared._json import Format, check_path
from . import _dot_gain, _inks, _layouts, _tones
from ._fields import checked_fields

_FORMAT = Format("device", 1)


class Job(NamedTuple):
    """How to halftone for a device: ``codes(halftone(tones(image), method, **options))``.

    The image is already in the device's geometry, and is RGB if the device is in colour.
    """

    method: MethodChoice
    options: dict[str, Any]
    linear: bool  #: whether to resize in linear light
    tones: Callable[[NDArray[Any]], NDArray[Any]]
    codes: Callable[[NDArray[Any]], NDArray[Any]]


@dataclasses.dataclass(frozen=True)
class Device:
    """A display or printer: its inks, its size and the bytes that it takes.

    `get` returns the common kinds. Build one yourself from the colours that you measured. A device
    cannot be changed, and stores its arguments as tuples; `dataclasses.replace` makes a variant.

    Parameters
    ----------
    inks : (N, 3) or (N,) array_like, or list of str
        The 2 to 256 colours or grays that a pixel can have, as they really look, white included.
        They are sRGB: integers from 0 to 255, floats from 0 to 1, or hex strings, and are kept to
        8 bits. None for ``layout="rgb565"``.
    codes : sequence of int, optional
        The number from 0 to 255 that the device uses for each ink. By default, its position.
    nominal : array_like or list of str, optional
        The colour that each ink stands for, such as ``"#ff0000"`` for a dull red. A pure colour in
        a picture is drawn in its ink alone. By default they are guessed from the inks' hues.
    shape : (int or None, int or None), optional
        Rows and columns. A side of None, as for a roll of paper, follows from the picture. By
        default a picture keeps its size.
    dpi : float or (float, float), optional
        The resolution, or the horizontal and the vertical one. If these differ, as on a fax,
        pictures are resized so that they keep their proportions on paper.
    rho : float, optional
        For a printer with one ink, the size of its dots, from 1 to 2.5. See `skhalftone.printer`.
    tone_curve : sequence of int or float, optional
        In place of `rho`: the measured sRGB grays of three or more printed patches, from solid ink
        to bare paper in even steps of the share of white pixels. Integers run to 255, floats to 1.
    layout : {"rows", "pages", "rgb565"}, optional
        With ``"rows"``, a byte holds pixels that lie side by side, and each row starts a new byte.
        With ``"pages"``, it holds pixels that lie above each other, as on an SSD1306.
        ``"rgb565"`` has two bytes for each pixel: 5 bits of red, 6 of green and 5 of blue.
    bits : {1, 2, 4, 8}, optional
        Bits for each pixel. By default, the fewest that hold the codes.
    bitorder : {"big", "little"}, optional
        Whether the first pixel of a byte takes its highest bits or its lowest. For ``"rgb565"``,
        whether the high byte or the low byte comes first.
    planes : sequence of sequences of 0 and 1, optional
        For a device that takes several one-bit pictures in turn, each ink's bit in each of them.
        Black, white and red often have ``[(0, 1, 1), (0, 0, 1)]``.

    Examples
    --------
    >>> import skhalftone as skh
    >>> from skimage import data
    >>> panel = skh.devices.Device(["#1a1420", "#c0c8c8", "#801008"], shape=(128, 296))
    >>> codes = panel.halftone(data.astronaut(), fit="cover")
    >>> panel.preview(codes).shape, len(panel.pack(codes))
    ((128, 296, 3), 9472)
    """

    inks: Any
    _: dataclasses.KW_ONLY
    codes: Any = None
    nominal: Any = None
    shape: Any = None
    dpi: Any = None
    rho: float | None = None
    tone_curve: Any = None
    layout: _layouts.Layout = "rows"
    bits: int | None = None
    bitorder: _layouts.BitOrder = "big"
    planes: Any = None

    def __post_init__(self) -> None:
        for name, value in checked_fields(self._fields()).items():
            object.__setattr__(self, name, value)

    def halftone(
        self,
        image: Any,
        method: MethodChoice = DEFAULT_METHOD,
        *,
        fit: Fit = "contain",
        rotate: Rotate = 0,
        **options: Any,
    ) -> NDArray[Any]:
        """Resize a picture, fit its tones to the inks, and halftone it.

        Parameters
        ----------
        image : (M, N) or (M, N, 3) array_like, or Pillow image
            A gray or RGB picture in sRGB.
        method : str, path-like or filter, optional
            As in `skhalftone.halftone`.
        fit : {"contain", "cover", "stretch"}, optional
            If the picture's proportions are not the device's: pad it with white, crop it to its
            centre, or distort it.
        rotate : int or "auto", optional
            First turn the picture counter-clockwise by this multiple of 90 degrees. ``"auto"``
            turns it by 90 if that lays its long side along the device's, or along a roll.
        **options
            Options of the method, such as ``sharpness`` and ``strength``, and ``channel_axis``.
            ``linear`` is True by default here; False makes the mid-tones lighter.

        Returns
        -------
        codes : 2-D ndarray of uint8
            The device's code for each of its pixels. They are uint16 for ``"rgb565"``.

        Examples
        --------
        >>> import skhalftone as skh
        >>> from skimage import data
        >>> printer = skh.devices.get("thermal", shape=(None, 384))
        >>> printer.halftone(data.coffee(), rotate="auto").shape
        (576, 384)
        """
        picture = self._picture(image, options.pop("channel_axis", None))
        geometry = self._geometry(picture.shape, fit=fit, rotate=rotate)
        job = self._job(method, **options)
        tones = job.tones(geometry.apply(picture, linear=job.linear))
        return job.codes(halftone(tones, job.method, **job.options))

    def preview(self, codes: ArrayLike) -> NDArray[np.uint8]:
        """Return the picture as the device will show it: in its real inks, with their spread.

        Parameters
        ----------
        codes : 2-D array_like of int
            The result of `halftone`.

        Returns
        -------
        picture : (M, N, 3) ndarray of uint8
            An sRGB picture with one pixel for each of the device's.

        Examples
        --------
        >>> import skhalftone as skh
        >>> skh.devices.get("bwr").preview([[1, 2]]).tolist()
        [[[200, 200, 200], [120, 15, 5]]]
        """
        positions = self._positions(codes)
        if self.inks is None:
            return _layouts.rgb565_colors(positions)
        inks = np.array(self.inks, np.uint8)
        if self.rho is None and self.tone_curve is None:
            return inks[positions]
        white = positions == self._ends[1]
        if self.rho is None:
            bare = _dot_gain.spread(white, _dot_gain.measured_curve(self.tone_curve))
        else:
            bare = bare_share(~white, self.rho)
        ink, paper = srgb_to_linear(inks[list(self._ends)] / 255)
        shades = np.rint(255 * linear_to_srgb(np.linspace(ink, paper, 4096))).astype(np.uint8)
        return shades[np.rint(bare * 4095).astype(np.uint16)]

    def pack(self, codes: ArrayLike) -> bytes:
        """Return the bytes that the device's driver takes, without any commands.

        Parameters
        ----------
        codes : 2-D array_like of int
            The result of `halftone`, in the device's shape.

        Returns
        -------
        data : bytes
            The pixels from the top left. Planes follow each other, and are equally long.

        Examples
        --------
        >>> import skhalftone as skh
        >>> skh.devices.get("spectra6").pack([[0, 1, 5, 6]]).hex()
        '0156'
        """
        positions = self._positions(codes)
        if self.shape and any(
            side not in (None, size) for side, size in zip(self.shape, positions.shape, strict=True)
        ):
            raise ValueError(
                f"The codes have shape {positions.shape}, but the device has {self.shape}. Make "
                "them with its halftone method. For a part of it, use a device of that shape."
            )
        if self.inks is None:
            return _layouts.to_bytes(positions, self.layout, 16, self.bitorder)
        planes = np.array(self.planes or [self._codes], np.uint8)
        bits = self.bits or next(bits for bits in (1, 2, 4, 8) if planes.max() < 1 << bits)
        return b"".join(
            _layouts.to_bytes(plane[positions], self.layout, bits, self.bitorder)
            for plane in planes
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the device to a JSON file, which `load` and the command's ``--device`` read.

        Parameters
        ----------
        path : str or path-like
            The file's name.

        Examples
        --------
        >>> import skhalftone as skh
        >>> skh.devices.get("bwr", shape=(128, 296)).save("panel.json")
        """
        fields = self._fields().items()
        content = _FORMAT.encode(
            **{name: _for_json(value) for name, value in fields if value is not None}
        )
        with atomic_file(check_path(path)) as file:
            file.write(content)

    # The steps of `halftone`, which the command also takes one at a time.

    @functools.cached_property
    def _is_color(self) -> bool:
        """Whether the device takes RGB pictures, and not gray ones."""
        return self.inks is None or (len(self.inks) > 2 and bool(np.ptp(self._nominal, 1).any()))

    def _picture(self, image: Any, channel_axis: int | None = None) -> NDArray[Any]:
        """Return any image as the device takes it: RGB with its channels last, or gray."""
        array = as_whole_image(image, color=self._is_color)
        check_values(array)
        if self._is_color or check_color_axis(array.shape, channel_axis) is not None:
            array = color_last(as_samples(array), channel_axis)
            return array if self._is_color else appearance(array, Encoding("RGB"), color=False)
        return array

    def _geometry(
        self, source: tuple[int, ...], *, fit: Fit = "contain", rotate: Rotate = 0
    ) -> Geometry:
        """Return where a picture of shape `source` lands on the device."""
        if self.shape is None and check_name(fit, FITS, "fit") != "contain":
            raise ValueError(f"fit={fit!r} needs a size to fill. Give the device a shape.")
        aspect = self.dpi[0] / self.dpi[1] if self.dpi else 1
        return plan_geometry(source, self.shape, fit=fit, rotate=rotate, aspect=aspect)

    def _job(
        self, method: MethodChoice = DEFAULT_METHOD, *, linear: bool = True, **options: Any
    ) -> Job:
        """Return how to halftone pictures with this method and the user's options."""
        linear = check_flag(linear, "linear")
        for name in ("levels", "palette", "output"):
            if name in options:
                raise ValueError(f"A device sets {name} itself. Leave it out.")
        if "rho" in options and (self.rho or self.tone_curve):
            raise ValueError("This device allows for its dots already. Set rho on the device.")
        options |= {"output": "index", "linear": linear}
        if self.inks is None:
            options |= {"levels": 64, "linear": False, "channel_axis": -1}
            positions = functools.partial(_tones.rgb565_positions, linear=linear)
            return Job(method, options, linear, positions, _layouts.join_rgb565)

        codes = np.array(self._codes, np.uint8)
        tones: Callable[[NDArray[Any]], NDArray[Any]] = np.asarray
        if self._is_color:
            inks = np.array(self.inks, np.uint8)
            options["palette"] = inks / 255
            tones = functools.partial(
                _tones.fit_to_inks, inks=inks, nominal=self._nominal, ends=self._ends, linear=linear
            )
        elif len(codes) > 2:
            options["levels"] = _inks.gray_levels(self.inks, *self._ends, linear)
        else:
            codes = codes[list(self._ends)]
        if self.rho or self.tone_curve:
            curve = self._allow_for_dots(method, options)
            tones = functools.partial(_tones.fit_to_printer, curve=curve, linear=linear)
            options["linear"] = linear and curve is None
        return Job(method, options, linear, tones, codes.take)

    def _allow_for_dots(
        self, method: MethodChoice, options: dict[str, Any]
    ) -> _dot_gain.ToneCurve | None:
        """Hand `rho` to a method that has a printer model, or else return the curve to undo."""
        name, chosen = find_method(method)
        rho_option = inspect.signature(chosen.function).parameters.get("rho")
        if rho_option and self.rho and self.rho <= RHO_RANGE[1]:
            options["rho"] = self.rho
            return None
        if rho_option and rho_option.default is not None:
            raise ValueError(
                f"The {name} method models dots only up to rho={RHO_RANGE[1]:.3f}, and takes no "
                "tone curve. Choose a method without a rho option, such as the default."
            )
        if self.rho is None:
            return _dot_gain.measured_curve(self.tone_curve)
        return _dot_gain.predicted_curve(self.rho, method, options)

    @functools.cached_property
    def _file_colors(self) -> NDArray[np.uint8] | None:
        """The colour table of an image file of codes: nominal colours, which drivers look for.

        Unused codes repeat the first code's colour. None for rgb565, whose preview is nominal.
        """
        if self.inks is None:
            return None
        table = np.tile(self._nominal[np.argmin(self._codes)], (max(self._codes) + 1, 1))
        table[list(self._codes)] = self._nominal
        return table

    @property
    def _codes(self) -> tuple[int, ...]:
        return self.codes or tuple(range(len(self.inks)))

    @functools.cached_property
    def _nominal(self) -> NDArray[np.uint8]:
        return np.array(self.nominal, np.uint8) if self.nominal else _inks.guess_nominal(self.inks)

    @functools.cached_property
    def _ends(self) -> tuple[int, int]:
        """The positions of the device's black and white."""
        return _inks.black_and_white(self.nominal or self.inks)

    def _positions(self, codes: ArrayLike) -> NDArray[Any]:
        """Return the position of each code's ink, or for rgb565 the checked codes."""
        array = np.asarray(codes)
        if array.ndim != 2 or array.size == 0 or array.dtype.kind not in "iu":
            raise ValueError(
                f"codes must be a 2-D array of integers, not {array.dtype} of shape {array.shape}. "
                "Make them with the device's halftone method."
            )
        table = np.arange(65536) if self.inks is None else np.full(256, -1, np.int16)
        if self.inks is not None:
            table[list(self._codes)] = range(len(self.inks))
        unknown = (array < 0) | (array >= len(table))
        if not unknown.any():
            positions = table[array]
            unknown = positions < 0
        if unknown.any():
            raise ValueError(
                f"This device has no code {array[unknown][0]}. Make the codes with its halftone "
                "method."
            )
        return positions

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}


def load(path: str | os.PathLike[str]) -> Device:
    """Read a device that `Device.save` wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or path-like
        The file's name.

    Returns
    -------
    device : Device
        A device equal to the one that was saved.

    Raises
    ------
    ValueError
        If the file is not a device, is damaged, or needs a later release.

    Examples
    --------
    >>> import skhalftone as skh
    >>> skh.devices.get("thermal", shape=(None, 576)).save("printer.json")
    >>> skh.devices.load("printer.json").shape
    (None, 576)
    """
    name = check_path(path)
    with open(name, "rb") as file, _FORMAT.decoding(file, name) as fields:
        known = [field.name for field in dataclasses.fields(Device)]
        fields = {check_name(name, known, "field"): value for name, value in fields.items()}
        return Device(fields.pop("inks", None), **fields)


def _for_json(value: Any) -> Any:
    """Give a table one line for each row, and a flat list a single line."""
    if isinstance(value, tuple):
        return np.array(value) if isinstance(value[0], tuple) else list(value)
    return value
