"""Sphinx settings."""

import sys
from pathlib import Path

import skhalftone

sys.path.append(str(Path(__file__).parent))

project = "skhalftone"
copyright = "the skhalftone developers"
version = release = skhalftone.__version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.extlinks",
    "sphinx_gallery.gen_gallery",
    "numpydoc",
    "thumbnails",
]
templates_path = ["_templates"]
exclude_patterns = ["_build", "examples", "tables", "sg_execution_times.rst"]
default_role = "py:obj"
extlinks = {"doi": ("https://doi.org/%s", "DOI:%s")}

autodoc_typehints = "none"  # the docstrings give types in words
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_theme_options = {"navbar_center": [], "footer_end": [], "secondary_sidebar_items": []}
html_sidebars = {"**": ["all-pages"]}
html_static_path = ["_static"]
html_css_files = ["halftones.css"]
html_show_sourcelink = False

sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "auto_examples",
    "subsection_order": [
        f"examples/{name}" for name in ("basics", "devices", "science", "papers", "composing")
    ],
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "capture_repr": (),
    "matplotlib_animations": True,
}
