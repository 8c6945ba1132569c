"""The manual as a site. `make docs` builds it, and fails on a link to a page, heading or file that is not there."""

project = html_title = "Heatlog"
extensions = ["myst_parser"]
myst_heading_anchors = 3
html_theme = "furo"
html_show_copyright = html_copy_source = False
highlight_language = "none"
suppress_warnings = ["misc.highlighting_failure"]  # Pygments has no lexer for CSV
