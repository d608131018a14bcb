"""The package's imports point one way, down its layers."""

import ast
import graphlib
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "skhalftone"

#: From the top down. A part imports from its own folder and from lower layers only.
LAYERS = [
    "__main__",
    "_cli",
    "devices optics design plot",
    "metrics",
    "_frames",
    "_halftone",
    "_registry",
    "_methods",
    "_diffuse _search _screens",
    "_engine",
    "_ed _run",
    "_filter",
    "io palettes printer",
    "kernels thresholds error_models",
    "_targets",
    "_image",
    "_models",
    "_shared",
    "__init__",
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer.split()}


def source_of(module):
    """Return the file of a module or package, or None for any other name."""
    candidates = (module.with_suffix(".py"), module.with_suffix(".pyx"), module / "__init__.py")
    return next(filter(Path.exists, candidates), None)


def imported_files(path):
    """Yield the sources that a module imports, inside its functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from (source_of(base / name.name) or source_of(base) for name in node.names)


def part_of(path):
    return path.relative_to(PACKAGE).with_suffix("").parts[0]


IMPORTS = {path: set(imported_files(path)) - {path} for path in PACKAGE.rglob("*.py")}


def test_no_import_leads_back_to_itself():
    assert PACKAGE / "_registry.py" in IMPORTS[PACKAGE / "_halftone.py"]
    graphlib.TopologicalSorter(IMPORTS).prepare()  # raises on a cycle


def test_imports_go_down_the_layers():
    arrows = {(part_of(path), part_of(each)) for path in IMPORTS for each in IMPORTS[path]}
    assert [(a, b) for a, b in arrows if a != b and DEPTH[a] >= DEPTH[b]] == []


def test_the_root_has_few_private_modules():
    private = {path.stem for path in PACKAGE.glob("_[a-z]*.p[xy]*")}
    assert "_ed" in private
    assert len(private) <= 6
