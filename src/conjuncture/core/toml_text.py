"""Reading TOML that people have typed or pasted, and saying how to mend it."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import Any

from conjuncture.core.errors import InputError, LineError

Place = tuple[str, ...]
"""As errors name a setting: `("title",)`, or `("component", "2", "series")`."""

# The parser's memory grows with the square of the number of a key's parts.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")
_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_HEADER = re.compile(r"\s*+(\[\[?)\s*+([\w-]++)\s*+\]")
_SETTING = re.compile(r"""\s*+["']?([\w-]++)["']?\s*+=\s*+(.*)""")
_CURLY = "\u201c\u201d\u201e\u2018\u2019\u201a\u00ab\u00bb"


def decode(content: bytes, name: str) -> str:
    """With line ends of any system."""
    try:
        return re.sub(r"\r\n?", "\n", content.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}. Save it as UTF-8") from None


def parse(text: str, name: str) -> dict[str, Any]:
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise LineError(f"{name}, line {line}: a key has more than 32 dotted parts", line)
    try:
        return tomllib.loads(text)
    except RecursionError as error:
        raise InputError(f"{name} is not valid TOML: {error}") from None
    except tomllib.TOMLDecodeError as error:
        line, advice = _explain(text.split("\n"), str(error))
        raise LineError(f"{name} is not valid TOML at line {line}: {advice}", line) from None


def places(text: str) -> Iterator[tuple[Place, int]]:
    """Each table and setting with its line. It reads line by line, so broken TOML will do."""
    table: Place = ()
    counts = Counter[str]()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            brackets, name = header.groups()
            counts[name] += 1
            table = (name, str(counts[name])) if brackets == "[[" else (name,)
            yield table, number
        elif setting := _SETTING.match(line):
            yield (*table, setting[1]), number


def _explain(lines: list[str], message: str) -> tuple[int, str]:
    position = _POSITION.search(message)
    number = int(position[1]) if position and position[1] else len(lines)
    line = lines[number - 1]
    column = int(position[2]) - 1 if position and position[2] else len(line)
    cause = _POSITION.sub("", message)
    if cause.startswith("Cannot ") and (repeated := _repeated(lines[:number])):
        return repeated
    return number, _slip(line, column) or f"{cause[0].lower()}{cause[1:]} (column {column + 1})"


def _repeated(lines: list[str]) -> tuple[int, str] | None:
    """The last table or setting in these lines clashes with an earlier one."""
    *earlier, (place, number) = list(places("\n".join(lines))) or [((), 0)]
    is_table = bool(_HEADER.match(lines[number - 1]))
    for other, at in earlier:
        if is_table and other[0] == place[0] and _HEADER.match(lines[at - 1]):
            name, single = place[0], at if len(other) == 1 else number
            return single, (
                f"there is more than one table [{name}]. To list several, begin each with "
                f"[[{name}]], in double brackets"
            )
        if other == place:
            start = f", or begin a new [[{place[0]}]] above it" if len(place) == 3 else ""
            return number, f"{place[-1]} is already set in line {at}. Remove one of them{start}"
    return None


def _slip(line: str, column: int) -> str | None:
    """The slips of a word processor, and of someone who knows another language."""
    letter = line[column : column + 1]
    if letter and not letter.isascii() and unicodedata.category(letter) in ("Zs", "Cf"):
        kind = unicodedata.name(letter, "invisible character").lower()
        return f"column {column + 1} holds a {kind}. Replace it with an ordinary space"
    if any(quote in line for quote in _CURLY):
        return 'it has curly quotes. Replace them with straight ones, as in "text"'
    if not (setting := _SETTING.match(line)):
        return None
    key, value = setting[1], setting[2].partition(" #")[0].strip()
    if value.lower() in ("true", "false"):
        return f"write {key} = {value.lower()}, in lower case"
    if value and not set(value) & set("\"'[{\\"):
        if re.fullmatch(r"[+-]?\d*[.,]\d*", value):
            return "write a number with a point, and with a digit on each side of it, as in 0.5"
        return f'text needs quotes. Write {key} = "{value:.200}"'
    return None
