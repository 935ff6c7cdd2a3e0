"""How Sphinx builds the manual: `nox -s docs`."""

import re

import rotvec

project = "rotvec"
release = rotvec.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True

# The package imports its names on first use, and Sphinx looks only at those that are there.
for name in rotvec.__all__:
    getattr(rotvec, name)


def _is_short_name(app, what, name, value, skip, options):
    return True if re.fullmatch(r"[a-z]{2}2[a-z]{2}", name) else None


def setup(app):
    app.connect("autodoc-skip-member", _is_short_name)
