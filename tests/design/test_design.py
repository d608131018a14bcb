"""The trainers' search, its checkpoints, filter files, and the procedure of Hwang and others."""

import functools
import json
import os
import re
import shutil
import signal
import tempfile
import threading
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paper_readings import picture
from scipy import integrate

import skhalftone as skh
from skhalftone import design, kernels, thresholds
from skhalftone._shared import _json
from skhalftone.design import __main__ as command
from skhalftone.design._blue_noise import spectral_distance
from skhalftone.design._optimizers import Problem, anneal, evolve, minimize
from skhalftone.design._recipes import RECIPES
from skhalftone.design._search import search_levels

#: Never remake this file: it stands for those that users have saved.
VERSION_1 = Path(__file__).parents[1] / "data" / "filter_version_1.json"
EDGE_DIRECTED = VERSION_1.with_name("part_edge_directed.json")
CORNER = 0.5**0.5


def bowl(bottom, noise=0.0):
    return lambda vector, rng: np.sum((vector - bottom) ** 2) + noise * rng.standard_normal()


def pose_bowl(level, previous, rng):
    return Problem(bowl(level / 10, noise=1e-3), [(0.5, 0.5)], 48)


def search(pose=pose_bowl, runs=((1,), (2,), (3,), (4,)), **options):
    defaults = {"rng": 0, "workers": 1, "progress": False, "checkpoint": None, "settings": {}}
    found = search_levels(pose, runs, name="bowls", **defaults | options)
    return {level: vector.tolist() for level, vector in found.items()}


def interrupted_at(last):
    def pose(level, previous, rng):
        if level == last:
            raise KeyboardInterrupt
        return pose_bowl(level, previous, rng)

    return pose


# The search


@pytest.mark.parametrize("optimizer", [evolve, anneal])
@pytest.mark.parametrize(("bottom", "nearest"), [((2.5, -0.3), (2.5, -0.3)), ((4, 0.4), (3, 0.4))])
def test_optimizers_find_the_least_cost_within_the_bounds(optimizer, bottom, nearest):
    problem = Problem(bowl(bottom), [(2, 0)], 400, (1, -1), (3, 1), optimizer)
    assert minimize(problem, np.random.default_rng(0)) == pytest.approx(nearest, abs=0.06)


def test_evolution_averages_out_noise():
    problem = Problem(bowl(0.7, noise=0.02), [np.full(6, 0.4)], 1200)
    assert minimize(problem, np.random.default_rng(0)) == pytest.approx(np.full(6, 0.7), abs=0.08)


def test_a_start_that_the_search_cannot_better_is_kept():
    problem = Problem(lambda vector, rng: float(vector[0] != 0.25), [[0.75], [0.25]], 48)
    assert minimize(problem, np.random.default_rng(0)).tolist() == [0.25]


def test_a_level_depends_on_the_seed_but_not_on_threads_or_other_levels():
    expected = search()
    assert search(workers=2) == search(rng=np.random.default_rng(0)) == expected
    assert search(runs=[[3]]) == {3: expected[3]}
    assert search(rng=1)[3] != expected[3]


def test_a_level_is_given_the_result_before_it_in_its_run():
    given = {}

    def pose(level, previous, rng):
        given[level] = previous if previous is None else previous.tolist()
        return pose_bowl(level, previous, rng)

    found = search(pose, [[5, 2, 7], [3]], workers=2)
    assert given == {5: None, 2: found[5], 7: found[2], 3: None}


def test_progress_goes_to_standard_error_on_request(capsys):
    search()
    assert capsys.readouterr() == ("", "")
    search(progress=True)
    out, err = capsys.readouterr()
    assert not out and "4/4" in err


# Checkpoints


@pytest.mark.parametrize("rng", [0, None])
def test_a_resumed_search_skips_finished_levels_and_ends_the_same(tmp_path, rng):
    path, posed = tmp_path / "bowls.json", []
    with pytest.raises(KeyboardInterrupt):
        search(interrupted_at(3), checkpoint=path)

    def pose(level, previous, rng):
        posed.append(level)
        return pose_bowl(level, previous, rng)

    assert search(pose, checkpoint=path, rng=rng) == search()
    assert posed == [3, 4]


def test_without_a_checkpoint_the_interruption_names_one(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        search(interrupted_at(1))
    assert not list(tmp_path.iterdir())
    with pytest.raises(KeyboardInterrupt) as caught:
        search(interrupted_at(3))
    (path,) = tmp_path.iterdir()
    assert f"checkpoint={str(path)!r}" in caught.value.__notes__[0]
    assert search(interrupted_at(2), checkpoint=path) == search()


def test_ctrl_c_stops_every_thread_in_the_middle_of_a_level(tmp_path):
    threads, calls = threading.active_count(), []

    def cost(vector, rng):
        calls.append(None)
        if threading.current_thread() is threading.main_thread():
            signal.raise_signal(signal.SIGINT)
        threading.Event().wait(0.001)
        return 0.0

    with pytest.raises(KeyboardInterrupt):
        search(lambda *_: Problem(cost, [[0.5]], 5000), workers=2, checkpoint=tmp_path / "kept")
    assert len(calls) < 4000
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("change", "cause"), [({"rng": 1}, "rng"), ({"settings": {"steps": 9}}, "steps")]
)
def test_another_searchs_checkpoint_is_refused_and_kept(tmp_path, change, cause):
    path = tmp_path / "bowls.json"
    search(checkpoint=path, settings={"steps": 8})
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"another {cause}"):
        search(**{"checkpoint": path, "settings": {"steps": 8}} | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "damage", [{"seed": -1}, {"results": {"1": 0.5}}, {"results": {"one": [0.5]}}, {"settings": 3}]
)
def test_a_damaged_checkpoint_is_refused(tmp_path, damage):
    path = tmp_path / "bowls.json"
    search(checkpoint=path)
    path.write_text(json.dumps(json.loads(path.read_text()) | damage))
    with pytest.raises(ValueError, match=r"bowls\.json' is damaged"):
        search(checkpoint=path, rng=None)


def test_a_checkpoint_never_overwrites_a_file_of_another_kind(tmp_path):
    path = tmp_path / "mine.json"
    path.write_bytes(VERSION_1.read_bytes())
    with pytest.raises(ValueError, match="not a skhalftone checkpoint"):
        search(checkpoint=path)
    assert path.read_bytes() == VERSION_1.read_bytes()


def test_a_checkpoint_that_cannot_be_written_fails_before_any_work(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        search(lambda *_: pytest.fail("a level began"), checkpoint=tmp_path / "absent" / "kept")


def resumed(name, tmp_path, *grays, **options):
    """Return the filter from a checkpoint that release 0.1 wrote, and that checkpoint's results."""
    path = Path(shutil.copy(VERSION_1.with_name(f"checkpoint_version_1_{name}.json"), tmp_path))
    stored = json.loads(path.read_text())["results"]
    train = functools.partial(getattr(design, f"train_{name}"), *grays, progress=False, **options)
    found = train(checkpoint=path)
    rewritten = path.read_bytes()
    train(checkpoint=path)  # it is not converted twice
    assert path.read_bytes() == rewritten
    return found, stored


def nonzero_shares(weights):
    return np.sort(weights[weights > 2e-3 * weights.sum()]) / weights.sum()


def test_an_earlier_tone_dependent_checkpoint_keeps_its_weights(tmp_path):
    found, stored = resumed("tone_dependent", tmp_path, [40], steps=12)
    expected = nonzero_shares(np.array(stored["40"][:7]))
    assert nonzero_shares(found.kernel.weights[40]) == pytest.approx(expected, abs=2e-4)


def test_an_earlier_colour_checkpoint_keeps_its_weights_and_goes_on(tmp_path):
    found, stored = resumed("tone_dependent_color", tmp_path, [40, 41], steps=20)
    for kernel, row in zip(found.kernel, np.reshape(stored["40"], (3, 8)), strict=True):
        assert nonzero_shares(kernel.weights[40]) == pytest.approx(
            nonzero_shares(row[:7]), abs=2e-4
        )
    assert max(abs(each.strength[40]) for each in found.threshold) < 0.2  # not its old threshold


def test_an_earlier_vector_checkpoint_gives_its_filter(tmp_path):
    found, _ = resumed("vector", tmp_path, steps=20)
    expected = design.load(VERSION_1.with_name("checkpoint_version_1_vector_result.json"))
    padded = np.pad(expected.kernel.weights, [(1, 1), (1, 1), (0, 0), (0, 0)])
    assert found.kernel.weights == pytest.approx(padded, abs=1e-7)


def test_an_earlier_checkpoint_with_a_short_vector_is_refused(tmp_path):
    fields = json.loads(VERSION_1.with_name("checkpoint_version_1_vector.json").read_text())
    (tmp_path / "hurt.json").write_text(json.dumps(fields | {"results": {"0": [0.5]}}))
    with pytest.raises(ValueError, match=r"hurt\.json' is damaged"):
        design.train_vector(steps=20, checkpoint=tmp_path / "hurt.json")


# The command


def test_every_designed_table_has_a_recipe_and_is_documented():
    tables = resources.files("skhalftone").joinpath("_tables").iterdir()
    assert {table.name for table in tables if not table.name.endswith(".csv")} == set(RECIPES)
    page = (Path(__file__).parents[2] / "doc" / "design.rst").read_text()
    assert [file for file in RECIPES if f"``{Path(file).stem}``" not in page] == []


def test_the_command_goes_on_after_an_interruption(tmp_path, monkeypatch, capsys):
    def recipe(pose):
        return lambda **run: design.Filter("stucki", threshold=search(pose, **run)[4][0])

    arguments = ["bowls", "--folder", str(tmp_path), "--workers", "1"]
    monkeypatch.setitem(RECIPES, "bowls.json", recipe(interrupted_at(3)))
    assert command.main(arguments) == 130
    assert "same command goes on" in capsys.readouterr().err
    assert os.listdir(tmp_path) == ["bowls.checkpoint"]
    monkeypatch.setitem(RECIPES, "bowls.json", recipe(interrupted_at(1)))
    assert command.main(arguments) == 0
    assert os.listdir(tmp_path) == ["bowls.json"]
    assert design.load(tmp_path / "bowls.json").threshold == search()[4][0]


def test_the_command_names_its_mistakes(tmp_path, capsys):
    with pytest.raises(SystemExit):
        command.main(["tone_dependent", "--folder", str(tmp_path / "absent")])
    assert "is not a folder" in capsys.readouterr().err
    (tmp_path / "tone_dependent.checkpoint").write_text("{")
    assert command.main(["tone_dependent", "--folder", str(tmp_path)]) == 1
    assert re.fullmatch(r".*tone_dependent\.checkpoint.*damaged.*\n", capsys.readouterr().err)


# Filter files


def check_version_1(loaded):
    fixed, by_tone, gradient, matrix = loaded.kernel
    assert (fixed.weights * 16).tolist() == [[0, 0, 0], [0, 0, 7], [3, 5, 1]]
    assert by_tone.weights.tolist() == [[[0, 0, tone // 64 / 4]] for tone in range(256)]
    assert gradient == kernels.Gradient(edge_threshold=30, noise_threshold=10, randomize=False)
    assert matrix.weights[0, 2].tolist() == [[0.5, 0.25, 0], [0, 1, 0], [0, 0.25, 0.75]]
    tiled, random, sharpening, feedback = loaded.threshold
    assert (tiled.base, tiled.strength, tiled.keep_pure) == (0.6, -0.2, True)
    assert tiled.pattern.tolist() == [[1, 0], [0, 1]]
    assert (type(random), random.strength, random.base) == (thresholds.Random, 0.25, 0.4)
    assert sharpening == thresholds.Sharpening(-0.5)
    assert (feedback.weights.tolist(), feedback.base) == ([[0, 0, 0.5]], 0.45)
    assert loaded.scan == "serpentine2"


def test_a_version_1_file_loads_and_survives_saving(tmp_path):
    check_version_1(design.load(VERSION_1))
    design.save(tmp_path / "again.json", design.load(VERSION_1))
    check_version_1(design.load(str(tmp_path / "again.json")))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_loads_as_editors_save_it(tmp_path, encoding):
    text = json.dumps(json.loads(VERSION_1.read_text()), indent="\t", sort_keys=True)
    (tmp_path / "edited.json").write_text(f"\n{text}\n\n", encoding, newline="\r\n")
    check_version_1(design.load(tmp_path / "edited.json"))


def test_an_edge_directed_kernel_is_saved_in_version_2(tmp_path):
    assert design.load(EDGE_DIRECTED) == kernels.EdgeDirected(edge_threshold=30)
    design.save(tmp_path / "again.json", design.load(EDGE_DIRECTED))
    assert json.loads((tmp_path / "again.json").read_text())["version"] == 2


def test_every_public_kernel_and_threshold_can_be_saved(tmp_path):
    whole = design.load(VERSION_1)
    later = (
        design.load(EDGE_DIRECTED),
        design.load(VERSION_1.with_name("filter_version_2.json")).threshold,
    )
    parts = *whole.kernel, *whole.threshold, *later
    public = [getattr(module, name) for module in (kernels, thresholds) for name in module.__all__]
    assert {kind for kind in public if isinstance(kind, type)} == set(map(type, parts))
    for part in parts:
        design.save(tmp_path / "part.json", part)
        assert type(design.load(tmp_path / "part.json")) is type(part)


@given(seed=st.integers(0, 2**32), rows=st.integers(1, 4), columns=st.integers(1, 4))
def test_loading_restores_every_bit_and_the_dots(tmp_path_factory, seed, rows, columns):
    rng, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "random.json"
    weights = np.append(np.zeros(5), rng.dirichlet(np.ones(4))).reshape(3, 3)
    base, pattern = rng.random(256), rng.random((rows, columns)) ** 20
    threshold = thresholds.Feedback(weights, base=thresholds.ToneDependent(base, pattern=pattern))
    saved = design.Filter(weights, threshold=threshold, scan="serpentine")
    design.save(path, saved)
    loaded = design.load(path)
    assert np.array_equal(loaded.kernel.weights, weights)
    assert np.array_equal(loaded.threshold.base.base, base)
    assert np.array_equal(loaded.threshold.base.pattern, pattern)
    image = rng.random((16, 16))
    assert np.array_equal(skh.diffuse(image, loaded), skh.diffuse(image, saved))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 3', "version 3.*Upgrade"),
        ('"version": 1', '"version": "1"', "its version is '1'"),
        ("skhalftone filter", "another filter", "not a skhalftone filter"),
        ('"gain": -0.5', '"gain": -0.5, "gain": 1', "given twice"),
        ('"gain": -0.5', '"gain": -0,5', "cannot be read as JSON.*line"),
        ('"gain"', '"gian"', "Did you mean 'gain'"),
        ('"strength": 0.25,', "", "'strength' is missing"),
        ("kernels.Fixed", "os.system", "Unknown type 'os.system'"),
        ("0.4375", "NaN", "NaN"),
        ("0.4375", "4375", "sums to"),
        ("0,0.4375", "0.4375", "differ in length"),
        ("[[0,0,0.75]]", '[[0,0,"0.75"]]', "real numbers"),
        ('"serpentine2"', "null", "Unknown scan"),
    ],
)
def test_damage_gets_a_short_error_with_the_file_and_the_cause(tmp_path, old, new, cause):
    path = tmp_path / "hurt.json"
    path.write_text(VERSION_1.read_text().replace(old, new, 1))
    with pytest.raises(ValueError, match=rf"hurt\.json.*{cause}") as caught:
        design.load(path)
    assert len(str(caught.value)) < len(str(path)) + 450


@pytest.mark.parametrize(
    "content",
    [b"", b"[]", b"\x89PNG\r\n\x1a\n", b"[" * 100_000, VERSION_1.read_bytes()[:-3]],
    ids=["empty", "list", "picture", "deep", "cut off"],
)
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(ValueError, match="other' is not a skhalftone filter"):
        design.load(tmp_path / "other")


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from([10**400, "", "1"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("type"), inner),
    max_leaves=5,
)


@given(data=st.data(), value=JSON_VALUES)
def test_any_value_in_any_field_loads_or_gets_a_value_error(tmp_path_factory, data, value):
    fields, path = json.loads(VERSION_1.read_text()), tmp_path_factory.getbasetemp() / "any.json"
    part = data.draw(st.sampled_from([fields, *fields["kernel"], *fields["threshold"]]))
    part[data.draw(st.sampled_from(list(part)))] = value
    path.write_text(json.dumps(fields))
    try:
        assert isinstance(design.load(path), design.Filter)
    except ValueError as error:
        assert "any.json" in str(error)


def test_a_failed_save_keeps_the_file_and_a_long_one_is_not_read(tmp_path, monkeypatch):
    path = tmp_path / "mine.json"
    path.write_bytes(VERSION_1.read_bytes())
    whole = design.load(path)
    monkeypatch.setattr(_json, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="smaller pattern"):
        design.save(path, whole)
    with pytest.raises(ValueError, match=r"Wrap a name or an array in design\.Filter"):
        design.save(path, "stucki")
    with pytest.raises(ValueError, match="path must be a file's name"):
        design.save(whole, path)
    with pytest.raises(ValueError, match="larger than"):
        design.load(path)
    assert path.read_bytes() == VERSION_1.read_bytes()


# Hwang and others


@pytest.mark.parametrize(
    ("peak", "height"),
    [(0.1, 1.1066), (0.33, 1.3612), (0.5, 1.5746), (0.707, 1.8977), (CORNER, 1.8979)],
)
def test_the_model_has_the_peak_of_appendix_a(peak, height):
    assert design.blue_noise_spectrum(peak, peak**2) ** 0.5 == pytest.approx(height, abs=1e-4)


@given(st.floats(0.001, 0.499))
def test_the_model_conserves_power_and_is_the_same_for_black_dots(gray):
    frequency = np.union1d(np.linspace(0, CORNER, 2001), gray**0.5)
    power = design.blue_noise_spectrum(frequency, gray)
    assert integrate.trapezoid(power, frequency) == pytest.approx(CORNER, rel=1e-4)  # equation 14
    assert (power[0], power[-1]) == pytest.approx((0, 1))
    assert frequency[power.argmax()] == pytest.approx(gray**0.5)
    assert design.blue_noise_spectrum(frequency, 1 - gray) == pytest.approx(power)


@given(gray=st.floats(0, 1), size=st.integers(4, 21), seed=st.integers(0, 9))
def test_a_pattern_has_its_due_dots_and_follows_its_seed(gray, size, seed):
    dots = design.blue_noise_pattern(gray, size, rng=seed)
    assert (dots.dtype, dots.shape, dots.sum()) == (bool, (size, size), round(gray * size**2))
    assert np.array_equal(dots, design.blue_noise_pattern(gray, size, rng=seed))


@pytest.mark.parametrize("level", [4, 28, 85, 128, 227])
def test_a_pattern_is_isotropic_and_has_the_spectrum_of_the_model(level):
    dots = design.blue_noise_pattern(level / 255, rng=0)
    frequency, power = skh.metrics.rapsd(dots, tile=64)
    ideal = design.blue_noise_spectrum(frequency, level / 255)
    white_noise = 1
    assert np.linalg.norm(power - ideal) < 0.5 * np.linalg.norm(white_noise - ideal)
    assert np.nanmean(skh.metrics.anisotropy(dots, tile=64)[1][4:-4]) < -11  # 16 tiles: -12 dB


def test_a_pattern_keeps_its_dots_apart_as_in_figure_5():
    radius, correlation = skh.metrics.pair_correlation(design.blue_noise_pattern(227 / 255, rng=0))
    assert np.nanmax(correlation[radius < 1.6]) < 0.2
    assert correlation[radius > 6] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("level", [1, 80, 127])
def test_annealing_betters_its_start_and_matches_the_published_row_on_fresh_patches(level):
    trained = design.train_blue_noise(level, rng=0, workers=1, progress=False)
    distance = spectral_distance(level, 512, np.random.default_rng(1))
    start = [[0, 0, 0], [0, 0, 1 / 2], [1 / 4, 1 / 4, 0]]
    first, published, ours = (
        [distance(kernel, np.random.default_rng(seed)) for seed in range(6)]
        for kernel in (start, kernels.blue_noise(), trained.kernel)
    )
    assert np.mean(ours) < 0.9 * np.mean(first)
    assert np.mean(ours) < np.mean(published) + np.hypot(np.std(ours), np.std(published))


def test_trained_weights_are_interpolated_mirrored_and_go_straight_into_diffuse():
    trained = design.train_blue_noise([60, 20, 60], steps=12, rng=0, progress=False)
    weights = trained.kernel.weights
    assert np.array_equal(weights.any(axis=0), [[0, 0, 0], [0, 0, 1], [1, 1, 0]])
    assert weights.sum(axis=(1, 2)) == pytest.approx(1)
    assert np.array_equal(weights, weights[::-1]) and np.array_equal(weights[0], weights[20])
    assert weights[30] == pytest.approx(0.75 * weights[20] + 0.25 * weights[60])
    expected = skh.diffuse(picture(), trained.kernel, scan="serpentine")
    assert np.array_equal(skh.diffuse(picture(), trained), expected)


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (design.blue_noise_spectrum, (0.1, 0), "no noise"),
        (design.blue_noise_spectrum, (-0.1, 0.5), "negative"),
        (design.blue_noise_pattern, (128,), "gray must be .* from 0 to 1"),
        (design.blue_noise_pattern, (np.uint8(1),), "would be white.*level / 255"),
        (design.blue_noise_spectrum, (0.1, 85), "level / 255"),
        (design.train_blue_noise, ([1.0],), r"round\(255 \* gray\)"),
        (design.filter_path, ("vector",), "Did you mean 'vector_0.1'"),
        (design.blue_noise_pattern, (0.5, 2), "size must be"),
        (design.train_blue_noise, (0.5,), "integer from 1 to 127"),
        (design.train_blue_noise, ([],), "no level"),
    ],
)
def test_bad_arguments(function, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        function(*arguments)
