"""Sphinx's settings for `make docs`. The pages are plain Markdown, in the order of index.md."""

from pygments.lexers import TextLexer

project = "peaksift"
extensions = ["myst_parser"]
myst_heading_anchors = 3
html_theme = "furo"
html_title = "peaksift"
html_show_copyright = False
html_copy_source = False


def setup(app):
    """Show tables in code blocks as they are: Pygments has no lexer for them."""
    for language in ("csv", "tsv"):
        app.add_lexer(language, TextLexer)
