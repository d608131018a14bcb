"""Small palettes are triangulated without SciPy, and exactly as SciPy would."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial import Delaunay

from skhalftone._targets._mixtures import _triangulate


def solid_neighbors(points, simplices, neighbors):
    """Return the solid simplex opposite each corner of each solid one. Qhull adds flat ones."""
    volumes = np.abs(np.linalg.det(np.insert(points[simplices], 0, 1, axis=2)))
    names = [
        frozenset(row) if volume > 1e-12 else None
        for row, volume in zip(simplices.tolist(), volumes, strict=True)
    ] + [None]
    return {
        (name, corner): names[neighbor]
        for name, row, beside in zip(names, simplices.tolist(), neighbors, strict=False)
        for corner, neighbor in zip(row, beside, strict=True)
        if name
    }


@pytest.mark.parametrize("seed", range(24))
def test_the_triangulation_is_scipys(seed):
    rng = np.random.default_rng(seed)
    shape = 5 + seed // 2, 2 + (seed % 4 > 0)
    points = rng.random(shape) if seed % 2 else np.unique(rng.integers(4, size=shape), axis=0) / 3
    points = points @ (np.eye(shape[1]) - 0.2 * (seed % 3) * rng.random(shape[1]))
    mesh = Delaunay(points)
    expected = solid_neighbors(points, mesh.simplices, mesh.neighbors)
    assert solid_neighbors(points, *_triangulate(points)) == expected


def test_palettes_of_up_to_16_colours_do_not_import_scipy():
    code = """
import sys, numpy as np, skhalftone as skh
colors = np.random.default_rng(0).random((16, 3))
for palette in colors, "bwr", "acep7":
    skh.halftone(colors[None], palette=palette)
    skh.halftone(colors[None], "bayer", palette=palette)
sys.exit("scipy" in sys.modules)
"""
    subprocess.run([sys.executable, "-P", "-c", code], check=True)
