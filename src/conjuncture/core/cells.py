"""Text in CSV cells that a spreadsheet must not run as a formula."""

import re

_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def guarded(text: str) -> str:
    """`text` behind an apostrophe, if a spreadsheet would run it. For text, never for numbers."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def text_cell(text: str) -> str:
    """`text` as one CSV cell: guarded, and quoted where any spreadsheet might split it."""
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def number_cell(value: float) -> str:
    """The shortest spelling that reads back as the same number; empty for NaN."""
    return "" if value != value else repr(float(value)).removesuffix(".0")
