"""Settings of the manual's site, which `make site` builds with Sphinx."""

project = "visiongraph"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
# The manual links to pages outside its own folder, so the site is built from the project's root.
root_doc = "docs/index"
include_patterns = ["docs/**", "benchmarks/**.md", "CHANGELOG.md", "CONTRIBUTING.md"]
exclude_patterns = [".*", "build"]
html_theme = "furo"
html_title = project
html_show_copyright = False
myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]
# Docstrings mark code with single backticks, as Markdown does.
default_role = "literal"
autodoc_default_options = {"members": True, "undoc-members": True, "member-order": "bysource"}
# NumPy's ArrayLike alone would fill four lines.
autodoc_typehints = "none"
add_module_names = False
