"""Writes tables as LaTeX that pdflatex, xelatex and lualatex compile with their default fonts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from hyflex_py.rendering.table import Table, format_cells
from hyflex_py.text import one_line

# pylatexenc is not used, as its commands for such letters as ą, þ and й need further packages.
_GREEK_NAME = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
# LaTeX has no command for the Greek letters that look like Latin ones.
_LOOK_ALIKES = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧο’", "ABEZHIKMNOPTXo'")
_COMBINING_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING_MARKS, "`'^~=u.\"rHvc", strict=True))
_LETTERS = zip("ßæÆøØœŒłŁı", ("ss", "ae", "AE", "o", "O", "oe", "OE", "l", "L", "i"), strict=True)
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # Special after the end of a row.
    **{letter: f"\\{command}{{}}" for letter, command in _LETTERS},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "×": r"$\times$",
    "µ": r"$\mu$",
    "ς": r"$\varsigma$",
    "ε": r"$\varepsilon$",
}
_FALLBACK = r"\hyflexletter"
_FALLBACK_DEFINITION = (
    "% Some letters need xelatex or lualatex, and a font that has them. Others show their numbers.",
    rf"\providecommand{{{_FALLBACK}}}[1]{{\ifdefined\Umathchar",
    r'  \iffontchar\font"#1 \char"#1\relax\else{[U+#1]}\fi\else{[U+#1]}\fi}',
)


def render_latex(notes: Iterable[str], tables: Iterable[Table]) -> str:
    """Return a file for `\\input`, with the notes as comments and a longtable for each table."""
    head = [r"% Needs \usepackage{booktabs,longtable}.", *(f"% {_escape(note)}" for note in notes)]
    bodies = [_render_table(table) for table in tables]
    if any(_FALLBACK in body for body in bodies):
        head += _FALLBACK_DEFINITION
    return "\n\n".join(["\n".join(head), *bodies]) + "\n"


def _render_table(table: Table) -> str:
    rows, numeric = format_cells(table)

    def render_row(cells: Sequence[str], highlighted: bool = False) -> str:
        signed = (re.sub(r"^-(?=\d)", "$-$", _escape(cell)) for cell in cells)
        return " & ".join(r"\bfseries " * highlighted + cell for cell in signed) + r" \\"

    head = [r"\toprule", render_row(table.columns), r"\midrule"]
    caption = _escape(f"{table.title}. {table.note}".strip())
    caption = caption.replace(_FALLBACK, rf"\protect{_FALLBACK}")
    lines = [
        r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
        # A table that is wider than the text then reaches equally far into both margins.
        r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}",
        rf"\begin{{longtable}}{{{''.join('r' if is_numeric else 'l' for is_numeric in numeric)}}}",
        rf"\caption{{{caption}}} \\",
        *(*head, r"\endfirsthead", *head, r"\endhead"),
        *(render_row(row, index == table.highlighted_row) for index, row in enumerate(rows)),
        r"\bottomrule",
        r"\end{longtable}",
        r"\endgroup",
    ]
    return "\n".join(lines)


def _escape(text: str) -> str:
    composed = unicodedata.normalize("NFC", one_line(text)).translate(_LOOK_ALIKES)
    return re.sub("-(?=-)", "-{}", "".join(map(_escape_character, composed)))


def _escape_character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    greek = _GREEK_NAME.fullmatch(unicodedata.name(character, ""))
    if greek and "Α" <= character <= "ω":
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name if greek[1] == 'SMALL' else name.capitalize()}$"
    return f"{_FALLBACK}{{{ord(character):04X}}}"
