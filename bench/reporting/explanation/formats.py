"""A page of entries as Markdown with TeX formulas, or as a LaTeX document."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bench.basics.text import printable
from bench.reporting.formats import latex, markdown
from formulations.common.text import INLINE, Entry, Formula


class Heading(NamedTuple):
    """Level 0 is the page's title."""

    level: int
    text: str


# A plain string is a paragraph with no markup, and may hold a user's words.
Block = Heading | Entry | str

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=22mm]{geometry}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt plus 2pt}
\setlength{\emergencystretch}{4em}
\allowdisplaybreaks
% Many symbols are words, so formulas take their letters from the text's italics.
\DeclareSymbolFont{words}{OT1}{cmr}{m}{it}
\newcommand{\wordletters}[2]{\count255=`#1 \loop
  \mathcode\count255=\numexpr"7000+256*\symwords+\count255\relax
  \ifnum\count255<`#2 \advance\count255 1 \repeat}
\wordletters{a}{z}\wordletters{A}{Z}
\begin{document}"""
# Characters of TeX source, without commands and subscripts, that fit on a line.
_LINE = 85


def to_markdown(blocks: Iterable[Block]) -> str:
    def code(name: str) -> str:
        return markdown.escape(name) if "`" in name else f"`{name}`"

    def shown(formula: Formula) -> str:
        return f"$$\n{' '.join(formula.lines)}\n$$"

    def unmarked(found: re.Match[str]) -> str:
        """Some readers look for emphasis before formulas. TeX ignores the space that stops it."""
        return re.sub(r"(?<=[^\w\\])_(?=\S)", "_ ", found[0]) if found[0][0] == "$" else found[0]

    paragraphs = []
    for block in blocks:
        if isinstance(block, Heading):
            paragraphs.append(f"{'#' * (block.level + 1)} {markdown.escape(printable(block.text))}")
        elif isinstance(block, str):
            paragraphs.append(markdown.paragraph(printable(block)))
        else:
            pieces = _entry(block, markdown.escape, code, "**{}**", shown)
            paragraphs += (INLINE.sub(unmarked, piece) for piece in pieces)
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def to_latex(blocks: Iterable[Block]) -> str:
    def code(name: str) -> str:
        return rf"\texttt{{{latex.escape(name)}}}".replace(r"\_", r"\char95{}")

    paragraphs = [_PREAMBLE]
    for block in blocks:
        if isinstance(block, Heading):
            form = (r"{{\LARGE\bfseries {}\par}}", r"\section{{{}}}", r"\subsection*{{{}}}")
            paragraphs.append(form[min(block.level, 2)].format(latex.escape(printable(block.text))))
        elif isinstance(block, str):
            paragraphs.append(latex.escape(printable(block)))
        else:
            paragraphs.append(
                "\n".join(_entry(block, latex.escape, code, r"\textbf{{{}}}", _shown))
            )
    page = "\n\n".join([*paragraphs, r"\end{document}"]) + "\n"
    return page.replace("\n\\end{gather*}\n\\begin{gather*}\n", " \\\\\n")


def _shown(formula: Formula) -> str:
    """Lines are joined while they fit."""
    lines = [formula.lines[0]]
    for line in formula.lines[1:]:
        width = len(re.sub(r"\\(?!m[ai][xn])[a-zA-Z]+|[{},_^]", "", lines[-1] + line))
        lines.append(f"{lines.pop()} {line}" if width <= _LINE else line)
    # The braces keep `\\` from reading a bracket as its argument.
    return "\n".join(
        [r"\begin{gather*}", " \\\\\n".join(f"{{}}{x}" for x in lines), r"\end{gather*}"]
    )


def _entry(
    entry: Entry,
    escape: Callable[[str], str],
    code: Callable[[str], str],
    bold: str,
    shown: Callable[[Formula], str],
) -> list[str]:
    def prose(text: str) -> str:
        pieces = INLINE.split(printable(text))
        pieces[::2] = map(escape, pieces[::2])
        pieces[1::2] = (code(one[1:-1]) if one[0] == "`" else one for one in pieces[1::2])
        return "".join(pieces)

    names = ", ".join(code(printable(name)) for name in entry.families)
    title = f"{entry.kind.title()} {names}" if names else escape(printable(entry.title))
    head = bold.format(f"{title}.")
    if entry.kind == "row" and entry.source:
        head += f" Source: {prose(entry.source).rstrip('.')}."
    body = [prose(piece) if isinstance(piece, str) else shown(piece) for piece in entry.body]
    opens_with_prose = entry.body and isinstance(entry.body[0], str)
    return [f"{head} {body[0]}", *body[1:]] if opens_with_prose else [head, *body]
