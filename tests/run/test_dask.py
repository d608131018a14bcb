"""A Dask array gives the dots of the array in memory, lazily and for any chunks."""

import logging
import os
import subprocess
import sys
import threading
import uuid
from importlib.util import find_spec

import dask
import dask.array as da
import numpy as np
import pytest
import zarr
from chunking import CASES, CAUSAL, PHOTO, WHOLE_IMAGE, photo_for, sizes
from dask.core import flatten
from dask.optimization import cull
from distributed import Client, LocalCluster, wait
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from skimage import data

import skhalftone as skh
from skhalftone._engine._causal import Diffuser

GRAY = PHOTO[..., 1]
#: With the smaller, even these images are too large to be read all at once.
BUDGETS = ["128MiB", "1B"]


def check(lazy, method, options, image=None):
    """Compare with the call in memory, chunk by chunk."""
    expected = skh.halftone(lazy.compute() if image is None else image, method, **options)
    dots = skh.halftone(lazy, method, **options)
    assert (dots.shape, dots.dtype) == (expected.shape, expected.dtype)
    wanted = da.from_array(expected, dots.chunks)
    chunks, parts = (dask.get(a.dask, list(flatten(a.__dask_keys__()))) for a in (dots, wanted))
    for chunk, part in zip(chunks, parts, strict=True):
        assert (chunk.dtype, chunk.shape) == (part.dtype, part.shape)
        assert np.array_equal(chunk, part)
    return dots


@pytest.mark.parametrize("method", CAUSAL)
def test_every_method(method):
    image = photo_for(method)
    lazy = da.from_array(image, ((9, 1, 0, 32), 20, 2)[: image.ndim])
    assert check(lazy, method, {"rng": 2}).chunks == lazy.chunks


@pytest.mark.parametrize("axis", [None, 0, 1, 2])
@pytest.mark.parametrize("case", CASES)
@settings(max_examples=5)
@given(chunks=st.tuples(*map(sizes, PHOTO.shape)), budget=st.sampled_from(BUDGETS))
def test_any_chunks(case, axis, chunks, budget):
    method, options = CASES[case]
    if axis is None:
        lazy, options = da.from_array(GRAY, chunks[:2]), {**options}
        options.pop("angle", None)
    else:
        few = (chunks[0], (0, 30, 24), (*chunks[2][:2], 3 - sum(chunks[2][:2])))
        lazy = da.moveaxis(da.from_array(PHOTO, few), 2, axis)
    with dask.config.set({"array.chunk-size": budget}):
        dots = check(
            lazy, method, {"channel_axis": axis, **options}, lazy.compute(scheduler="sync")
        )
    if dots.ndim == lazy.ndim:
        assert dots.chunks == lazy.chunks


@pytest.mark.parametrize("fuse", [None, False])
@pytest.mark.parametrize(
    "prepare",
    [
        lambda x: x / x.max(),
        lambda x: x.map_overlap(lambda b: np.roll(b, 1, 0), depth=1, boundary="reflect"),
        lambda x: da.concatenate([x[::-1], x.rechunk((3, 54))]).T,
        lambda x: x.persist().astype(">u2") * 257,
        lambda x: da.block([[da.from_delayed(dask.delayed(GRAY), GRAY.shape, GRAY.dtype)]] * 4),
    ],
)
def test_after_other_steps(prepare, fuse):
    with dask.config.set({"array.chunk-size": "1kB", "optimization.fuse.active": fuse}):
        lazy = prepare(da.from_array(GRAY, (6, 30)))
        image, dots = dask.compute(lazy, skh.halftone(lazy, "clustered"))
    assert_array_equal(dots, skh.halftone(image, "clustered"))


@pytest.mark.parametrize("shape", [(0, 5), (5, 0), (0, 0)])
@pytest.mark.parametrize("palette", [None, "bwr"])
def test_empty(shape, palette):
    image = np.zeros(shape, np.uint8)
    dots = skh.halftone(da.from_array(image, 2), palette=palette)
    assert_array_equal(dots.compute(), skh.halftone(image, palette=palette), strict=True)


def watched(image, chunks):
    """Return a Dask array, and the list of the indices of the chunks that have been read."""
    reads = []

    def read(block, block_id):
        reads.append(block_id)
        return block

    lazy = da.from_array(image, chunks)
    return lazy.map_blocks(read, meta=lazy._meta), reads


@pytest.mark.parametrize("budget", BUDGETS)
@pytest.mark.parametrize(("method", "bands"), [("stucki", [0, 1, 2, 3]), ("bayer", [3])])
def test_reads_only_what_is_asked_for(method, bands, budget):
    lazy, reads = watched(PHOTO, (5, -1, 1))
    with dask.config.set({"array.chunk-size": budget}):
        dots = skh.halftone(lazy, method, channel_axis=2)
    assert reads == []
    dots[15:20, :, 1].compute()
    assert sorted(reads) == [(band, 0, 1) for band in bands]


def test_frames_run_at_the_same_time(monkeypatch):
    meeting, fill = threading.Barrier(3, timeout=60), Diffuser.fill
    monkeypatch.setattr(Diffuser, "fill", lambda *a: (meeting.wait(), fill(*a))[1])
    frames = np.moveaxis(PHOTO, 2, 0)
    dots = skh.halftone(da.from_array(frames, (1, 9, 20)), channel_axis=0).compute(num_workers=3)
    monkeypatch.undo()
    assert_array_equal(dots, skh.halftone(frames, channel_axis=0))


def in_zarr(image, folder):
    zarr.create_array(folder / "a.zarr", data=image, chunks=(8, 30))
    return zarr.open(folder / "a.zarr")


def in_hdf5(image, folder):
    return pytest.importorskip("h5py").File(folder / "a.h5", "w").create_dataset("a", data=image)


@pytest.mark.parametrize(
    ("store", "method", "prepare"),
    [
        (in_zarr, "stucki", lambda x: x),
        (in_hdf5, "bias_reduced", lambda x: x),
        (in_hdf5, "bias_reduced", lambda x: (x[:, ::-1].astype("f4") / 200).clip(0, 1)),
        (in_hdf5, "stucki", lambda x: np.sqrt(x.rechunk((3, -1)) / 255)),
        (in_hdf5, "stucki", lambda x: da.stack([x, x])[1]),
        (in_hdf5, "stucki", lambda x: da.concatenate([x[:80], x[80:]])),
    ],
)
def test_idle_threads_do_not_load_a_stored_image(tmp_path, monkeypatch, store, method, prepare):
    image = np.tile(GRAY, (4, 1))
    stored = store(image, tmp_path)
    lazy = prepare(da.from_array(stored, (8, 30), lock=store is in_hdf5))
    expected = skh.halftone(lazy.compute(), method)
    with dask.config.set({"array.chunk-size": "1B"}):
        dots = skh.halftone(lazy, method)

    read, fill = type(stored).__getitem__, Diffuser.fill
    ends, leads = [], []

    def noting_read(self, index):
        ends.append(index[0].stop)
        return read(self, index)

    def noting_fill(self, planes, results, place, state):
        leads.append(max(ends) - place.first_row)
        return fill(self, planes, results, place, state)

    monkeypatch.setattr(type(stored), "__getitem__", noting_read)
    monkeypatch.setattr(Diffuser, "fill", noting_fill)
    assert_array_equal(dots.compute(num_workers=64), expected)
    assert len(ends) == 21 * 2
    assert max(leads) <= 3 * 8


class Camera:
    """An array that gives another exposure whenever it is read, and notes which rows."""

    shape, dtype, ndim = (40, 12), np.dtype(float), 2

    def __init__(self):
        self.reads = []

    def __getitem__(self, index):
        block = np.random.default_rng().random(self.shape)[index]
        self.reads += [index[0].start] * bool(block.size)
        return block


def from_blocks(camera):
    def expose(block, block_id):
        return camera[slice(4 * block_id[0], 4 * block_id[0] + 4), :]

    return da.from_array(np.zeros(camera.shape), (4, -1)).map_blocks(expose, meta=np.empty((0, 0)))


def from_delayed(camera):
    reads = (
        dask.delayed(lambda top: camera[slice(top, top + 4), :])(top) for top in range(0, 40, 4)
    )
    return da.concatenate([da.from_delayed(read, (4, 12), float) for read in reads])


@pytest.mark.parametrize("method", ["stucki", "bias_reduced", "bayer"])
@pytest.mark.parametrize("settings", [{}, {"array_optimize": None}])
@pytest.mark.parametrize(
    "make",
    [from_blocks, from_delayed, lambda camera: da.from_array(camera, (4, -1), name=False) / 2],
)
def test_input_is_computed_once(make, settings, method):
    camera = Camera()
    with dask.config.set({"array.chunk-size": "1B", **settings}):
        lazy = make(camera)
        image, dots = dask.compute(lazy, skh.halftone(lazy, method))
    assert sorted(camera.reads) == list(range(0, 40, 4))
    assert_array_equal(dots, skh.halftone(image, method))


def test_stored_image_without_optimisation(tmp_path):
    with dask.config.set({"array.chunk-size": "1B", "array_optimize": None}):
        lazy = da.from_array(in_zarr(GRAY, tmp_path), (8, 30)) / 255
        dots = skh.halftone(lazy, "bias_reduced")
        dots.dask.validate()
        assert_array_equal(dask.compute(lazy, dots)[1], skh.halftone(GRAY / 255, "bias_reduced"))


@pytest.mark.skipif(not find_spec("dask.array._array_expr"), reason="this Dask has no planning")
def test_query_planning():
    """Dask reads this setting when it is imported."""
    program = """
import dask, dask.array as da, numpy as np, skhalftone as skh
dask.config.set({"array.chunk-size": "1B"})
ramp = np.linspace(0, 1, 480).reshape(40, 12)
def expose(block):
    return np.random.default_rng().random(block.shape)
plain = da.from_array(ramp, (4, 6)) / 2
for lazy in plain, plain.map_blocks(expose, dtype=float) / 2, plain[3:].rechunk(5), plain[:0]:
    methods = "bias_reduced", "bayer"
    image, *results = dask.compute(lazy, *(skh.halftone(lazy, method) for method in methods))
    for method, dots in zip(methods, results):
        assert np.array_equal(dots, skh.halftone(image, method))
dots = skh.halftone(plain, palette="bwr")
assert np.array_equal(dots[5:9].compute(), skh.halftone(ramp / 2, palette="bwr")[5:9])
"""
    environment = os.environ | {"DASK_ARRAY__QUERY_PLANNING": "True"}
    subprocess.run([sys.executable, "-Werror", "-P", "-c", program], env=environment, check=True)


@pytest.mark.parametrize("budget", BUDGETS)
def test_graph_is_linear(budget):
    def size(bands):
        with dask.config.set({"array.chunk-size": budget}):
            dots = skh.halftone(da.zeros((2 * bands, 6), chunks=2), "bias_reduced", edge_radius=3)
        tasks, needs = cull(dict(dots.dask), dots.__dask_keys__())
        return len(tasks) + sum(map(len, needs.values()))

    assert size(60) - size(40) == size(40) - size(20)


def test_tasks_can_run_twice():
    dots = skh.halftone(da.from_array(GRAY, (7, -1)), "stucki")
    tasks = dict(dots.dask)
    results = {}
    for key in dask.core.toposort(tasks):
        task = tasks[key]
        for _ in range(2):
            results[key] = task(results) if callable(task) else task
    rows = [results[key] for (key,) in dots.__dask_keys__()]
    assert_array_equal(np.concatenate(rows), skh.halftone(GRAY, "stucki"))


@pytest.mark.parametrize("budget", BUDGETS)
def test_different_calls_share_no_keys(budget):
    ramp = np.linspace(0.1, 0.9, 2000).reshape(40, 50)
    other = ramp.copy()
    other[20, 25] = 0.99  # in the part that repr leaves out
    calls = [
        *({"method": "zhou_fang", "rng": seed} for seed in (0, 1)),
        *({"method": "stucki", "threshold": matrix} for matrix in (ramp, other)),
        *({"method": "bayer", "size": size} for size in (2, 4)),
        *({"levels": 3, "output": output} for output in ("image", "index")),
        {"levels": 3, "linear": True},
    ]
    with dask.config.set({"array.chunk-size": budget}):
        lazy = da.from_array(GRAY, 10) + 0
        results = [skh.halftone(lazy, **call) for call in calls]
        assert [skh.halftone(lazy, **call).name for call in calls] == [r.name for r in results]
        unseeded = [skh.halftone(lazy, "zhou_fang") for _ in range(2)]
        others = [skh.halftone(image, **calls[0]) for image in (lazy.rechunk(9), lazy[::-1])]
    assert len({dots.name for dots in results + unseeded + others}) == len(calls) + 4
    for call, dots in zip(calls, dask.compute(*results), strict=True):
        assert_array_equal(dots, skh.halftone(GRAY, **call), strict=True)
    assert_array_equal(unseeded[0].compute(), unseeded[0].compute())


@pytest.mark.parametrize("method", WHOLE_IMAGE)
def test_whole_image_methods_say_so(method):
    with pytest.raises(ValueError, match="needs the whole image"):
        skh.halftone(da.from_array(GRAY), method)


def test_refused_at_once():
    lazy = da.from_array(GRAY, 10)
    for image, message in [
        (lazy[lazy[:, 0] > 9], "compute_chunk_sizes"),
        (lazy.astype(np.int64), "would be a guess"),
        (da.from_array(PHOTO), "channel_axis"),
    ]:
        with pytest.raises(ValueError, match=message):
            skh.halftone(image)


@pytest.mark.parametrize("method", ["stucki", "bayer"])
def test_bad_chunks_are_refused_when_read(method):
    lazy = da.from_array(GRAY, 10)
    for image, message in [
        (lazy * np.nan, "NaN"),
        (da.ma.masked_less(lazy, 99), "masked"),
        (lazy.map_blocks(lambda block: block / 255, dtype=np.uint8), "declares uint8"),
        (lazy.map_blocks(lambda block: block[1:], dtype=np.uint8), "right dtype and chunks"),
    ]:
        dots = skh.halftone(image, method)
        with pytest.raises(ValueError, match=message):
            dots.compute()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "processes": True,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
        "local_directory": tmp_path_factory.mktemp("workers"),
        "silence_logs": logging.CRITICAL,
    }
    with (
        dask.config.set({"array.chunk-size": "64kB"}),
        LocalCluster(**options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_cluster_from_zarr_to_zarr(client, tmp_path):
    photo = data.astronaut()[:320]
    da.from_array(photo, (64, 256, 2)).to_zarr(tmp_path / "photo.zarr")
    assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
    for case in "random", "index":
        method, options = CASES[case]
        lazy = da.from_zarr(tmp_path / "photo.zarr")
        skh.halftone(lazy, method, channel_axis=2, **options).to_zarr(tmp_path / case)
        expected = skh.halftone(photo, method, channel_axis=2, **options)
        assert_array_equal(zarr.open(tmp_path / case)[:], expected, strict=True)


def test_cluster_with_persisted_and_shuffled_input(client):
    expected = skh.halftone(data.camera(), "clustered")
    persisted = client.persist(da.from_array(data.camera(), (64, 128)) + 0)
    wait(persisted)
    for lazy in persisted, persisted + 0, persisted.rechunk((48, 100), method="p2p"):
        assert_array_equal(skh.halftone(lazy, "clustered").compute(), expected)


def test_cluster_computes_the_input_once(client, tmp_path):
    def expose(block):
        (tmp_path / uuid.uuid4().hex).touch()
        return np.random.default_rng().integers(0, 256, block.shape, np.uint8)

    stored = da.from_array(in_zarr(GRAY, tmp_path / "store"), (8, -1))
    for lazy in stored.map_blocks(expose, meta=stored._meta), stored:
        with dask.config.set({"array.chunk-size": "1B"}):
            dots = skh.halftone(lazy, "bias_reduced")
        image, result = dask.compute(lazy, dots)
        assert_array_equal(result, skh.halftone(image, "bias_reduced"))
    assert len([path for path in tmp_path.iterdir() if path.is_file()]) == 6


def test_cluster_loses_a_worker(client, tmp_path):
    marker = tmp_path / "lost"

    def die_once(block, block_id):
        if block_id == (5, 0) and not marker.exists():
            marker.write_text(str(os.getpid()))
            os._exit(1)
        return block

    da.from_array(data.camera(), (64, 256)).to_zarr(tmp_path / "photo.zarr")
    before = set(client.run(os.getpid).values())
    dots = skh.halftone(da.from_zarr(tmp_path / "photo.zarr"), "gradient", rng=0)
    # After the halftoning, so that it strikes the worker that holds the error in mid-image.
    dots.map_blocks(die_once, meta=dots._meta).to_zarr(tmp_path / "dots.zarr")
    assert int(marker.read_text()) in before
    expected = skh.halftone(data.camera(), "gradient", rng=0)
    assert_array_equal(zarr.open(tmp_path / "dots.zarr")[:], expected, strict=True)
    client.wait_for_workers(2)
