"""The search in stripes: threads, instruction sets, memory, progress and Ctrl-C."""

import _thread
import io
import itertools
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from scipy import ndimage, signal
from skimage import data

from skhalftone import _ed, direct_binary_search
from skhalftone._methods import dbs
from skhalftone._search import _crew, _search
from skhalftone._search._cost import DotPrice, eye_correlation

TALL = data.camera()[:, 200:270]
JOBS = [
    (TALL, {}),
    (TALL, {"levels": 5, "linear": True, "sharpness": 2}),
    (TALL[:, :24], {"rho": 1.2}),
    (TALL[:40, :43], {"wrap": True}),
    (data.astronaut()[:, 220:244], {"palette": "bwry", "anneal": 2, "sharpness": 1}),
]


@pytest.fixture(autouse=True)
def any_number_of_threads(monkeypatch):
    monkeypatch.setattr(dbs, "check_workers", lambda workers: workers or 2)


@pytest.mark.parametrize(("image", "options"), JOBS)
def test_the_dots_are_the_same_for_any_threads_and_instructions(monkeypatch, image, options):
    expected = direct_binary_search(image, rng=0, workers=1, **options)
    for backend, workers in zip(_ed.backends(), itertools.cycle([3, 2])):
        monkeypatch.setenv("SKHALFTONE_SIMD", backend)
        dots = direct_binary_search(image, rng=0, workers=workers, **options)
        np.testing.assert_array_equal(dots, expected)


def test_the_cap_on_instructions_reaches_the_loops(monkeypatch):
    asked, make_slope = [], _search.Slope
    monkeypatch.setattr(_search, "Slope", lambda *each: asked.append(each[-1]) or make_slope(*each))
    monkeypatch.setenv("SKHALFTONE_SIMD", "none")
    direct_binary_search(TALL[:9])
    assert asked == ["none"]


def test_two_threads_work_on_one_plane_at_once(monkeypatch):
    meeting, add = threading.Barrier(2, timeout=30), _search.SlopeFiller.add
    monkeypatch.setattr(_search.SlopeFiller, "add", lambda *each: (meeting.wait(), add(*each)))
    direct_binary_search(TALL[:350], workers=2)  # four stripes of one tile each
    assert not meeting.broken


@pytest.mark.parametrize("dpi", [300, 700])
def test_no_move_gains_across_stripes_or_tiles(dpi):
    gray = 0.2 + 0.6 * data.coffee()[..., 1] / 255
    dots = direct_binary_search(gray, dpi=dpi, rng=0)
    correlation = eye_correlation("nasanen", dpi, 12)
    aim = gray + np.sign(0.5 - gray) * DotPrice(correlation)(np.minimum(gray, 1 - gray))
    toggle = 1 + 2 * np.where(dots, -1, 1) * signal.fftconvolve(dots - aim, correlation, "same")
    assert toggle.min() > -2e-4
    inner = np.s_[1:-1, 1:-1]
    for shift in (0, 1), (1, -1), (1, 0), (1, 1):
        pair = correlation[tuple(np.add(shift, len(correlation) // 2))]
        swap = toggle + np.roll(toggle, shift, (0, 1)) - 2 * pair
        assert swap[inner][(dots != np.roll(dots, shift, (0, 1)))[inner]].min() > -2e-4


def test_stripes_leave_no_seams():
    dots = direct_binary_search(np.full((440, 1000), 0.4), rng=0)
    noise = ndimage.gaussian_filter(dots - 0.4, 1.5)[20:-20, 20:-20] ** 2
    assert noise.mean(axis=1).max() < 1.4 * noise.mean()
    assert noise.mean(axis=0).max() < 1.6 * noise.mean()


def test_memory_grows_by_under_8_bytes_a_pixel():
    def peak(rows):
        image = np.full((rows, 1000), 255, np.uint8)
        tracemalloc.start()
        try:
            direct_binary_search(image, anneal=0, workers=1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(8)
    assert 4 < (peak(1200) - peak(200)) / 1_000_000 < 8


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("planes", [TALL[None], np.stack([TALL[:99]] * 3)])
def test_ctrl_c_stops_every_thread(monkeypatch, planes, workers):
    calls = itertools.count()

    def advance(crew, pixels):
        if next(calls) == 200:
            _thread.interrupt_main()

    monkeypatch.setattr(_crew.Crew, "advance", advance)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        direct_binary_search(planes, channel_axis=0, workers=workers, anneal=400_000)
    assert next(calls) < 50_000 and threading.active_count() == threads


def test_the_compiled_loop_can_be_stopped(monkeypatch):
    def poll(crew):
        if sys._getframe(1).f_code.co_name == "<lambda>":  # which calls the compiled loop
            raise KeyboardInterrupt

    monkeypatch.setattr(_crew.Crew, "poll", poll)
    with pytest.raises(KeyboardInterrupt):
        direct_binary_search(TALL, dpi=1200, start=TALL > 127, anneal=0)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "seconds", "progress", "is_shown"),
    [
        (Terminal, 0, True, True),
        (Terminal, 0, False, False),
        (Terminal, 3600, True, False),
        (io.StringIO, 0, True, False),
    ],
)
def test_only_a_long_search_at_a_terminal_shows_progress(
    monkeypatch, stream, seconds, progress, is_shown
):
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 0)  # its thread would outlive the test
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(_crew, "QUIET_SECONDS", seconds)
    direct_binary_search(TALL, progress=progress)
    assert ("Searching" in sys.stderr.getvalue()) == is_shown


@pytest.mark.parametrize(
    ("image", "options"), [*JOBS, (np.dstack([TALL] * 2), {"channel_axis": 2})]
)
def test_progress_adds_up_to_the_whole(monkeypatch, image, options):
    shares = []
    monkeypatch.setattr(_crew.Crew, "advance", lambda crew, n: shares.append(n / crew._pixels))
    direct_binary_search(image, **options)
    assert sum(shares) == pytest.approx(1)
