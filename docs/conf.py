"""Builds the site from the README, the manual's pages and notebooks, and the docstrings.

The source folder is the project's own, so that the pages' links are those that work between files.
"""

import os
import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

import rdfenc

project = "rdfenc"
release = rdfenc.__version__
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/*.ipynb", "include/**/README.md"]
exclude_patterns = [".*", "build"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_show_tb = True
nb_execution_timeout = 600
nb_merge_streams = True
# ROOT's wheel warns that it is an alpha release, which says nothing about the notebooks.
os.environ["PYTHONWARNINGS"] = "ignore::UserWarning:ROOT"

default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"rdfenc {release}"
html_math_renderer = "mathml"
html_show_copyright = False
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]


def add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """The README's tables of pages are also the site's menu, with their headings as captions."""
    if name == root_doc:
        for caption, text in re.findall(r"^### (.+)\n([^#]+)", source[0], re.MULTILINE):
            pages = re.findall(r"^\| \[(.+?)\]\((.+?)\)", text, re.MULTILINE)
            entries = "".join(f"{title} <{path}>\n" for title, path in pages)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}```\n"
    elif name.startswith("include/"):
        source[0] = "---\norphan: true\n---\n" + source[0]


def write_formula(writer: Any, node: nodes.Element) -> None:
    """As MathML, which browsers draw without a script or a font from the network."""
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    if unknown := re.search(r"\\[a-zA-Z]+", formula):
        raise ValueError(f"{node.source}: the site cannot draw {unknown[0]} in {node.astext()}")
    writer.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_front_page)
