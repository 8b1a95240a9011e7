"""A report's tables as LaTeX that compiles with pdflatex, xelatex and lualatex."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from hyflex_py.experiments.report.tables.summaries import Table
from hyflex_py.text import one_line

_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
# LaTeX has no command for the Greek letters that look like Latin ones.
_LOOK_ALIKES = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LETTERS = dict(
    zip("ßæÆøØœŒłŁı", ("ss", "ae", "AE", "o", "O", "oe", "OE", "l", "L", "i"), strict=True)
)
_SPECIAL = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # Special after a row's end.
    **{letter: f"\\{command}{{}}" for letter, command in _LETTERS.items()},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "’": "'",
    "×": r"$\times$",
    "µ": r"$\mu$",
    "ς": r"$\varsigma$",
    "ε": r"$\varepsilon$",
}
_OTHER = r"\hyflexletter"
_OTHER_DEFINED = (
    "% Some letters need xelatex or lualatex, and a font that has them. Others show their numbers.",
    rf"\providecommand{{{_OTHER}}}[1]{{\ifdefined\Umathchar",
    r'  \iffontchar\font"#1 \char"#1\relax\else{[U+#1]}\fi\else{[U+#1]}\fi}',
)


def as_latex(notes: Sequence[str], tables: Iterable[Table]) -> str:
    comments = [r"% Needs \usepackage{booktabs,longtable}.", *(f"% {_tex(it)}" for it in notes)]
    bodies = [_table(table) for table in tables]
    if any(_OTHER in body for body in bodies):
        comments += _OTHER_DEFINED
    return "\n\n".join(["\n".join(comments), *bodies]) + "\n"


def _table(table: Table) -> str:
    def line(number: int, cells: Sequence[str]) -> str:
        names, figures = cells[: table.labels], cells[table.labels :]
        signed = (f"$-${_tex(it[1:])}" if it[:1] == "-" and it[1:] else _tex(it) for it in figures)
        style = r"\bfseries " if number == table.marked else ""
        return " & ".join(style + it for it in (*map(_tex, names), *signed)) + r" \\"

    alignment = "l" * table.labels + "r" * (len(table.columns) - table.labels)
    head = [r"\toprule", " & ".join(map(_tex, table.columns)) + r" \\", r"\midrule"]
    caption = _tex(f"{table.title}. {table.note}".strip()).replace(_OTHER, rf"\protect{_OTHER}")
    return "\n".join(
        [
            r"\begingroup\scriptsize\setlength{\tabcolsep}{3pt}",
            # A table that is wider than the text then reaches into both margins alike.
            r"\setlength{\LTleft}{0pt plus 1fill minus 1fill}\setlength{\LTright}{\LTleft}",
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"\caption{{{caption}}} \\",
            *(*head, r"\endfirsthead", *head, r"\endhead"),
            *(line(number, row) for number, row in enumerate(table.rows)),
            r"\bottomrule",
            r"\end{longtable}",
            r"\endgroup",
        ]
    )


def _tex(text: str) -> str:
    composed = unicodedata.normalize("NFC", one_line(text)).translate(_LOOK_ALIKES)
    return re.sub("-(?=-)", "-{}", "".join(map(_letter, composed)))


def _letter(letter: str) -> str:
    if letter in _SPECIAL or letter.isascii():
        return _SPECIAL.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if "Α" <= letter <= "ω" and (greek := _GREEK.fullmatch(unicodedata.name(letter, ""))):
        name = greek[2].lower().replace("lamda", "lambda")
        return f"$\\{name if greek[1] == 'SMALL' else name.capitalize()}$"
    return f"{_OTHER}{{{ord(letter):04X}}}"
