"""A table as terminal text, Markdown, CSV and LaTeX."""
