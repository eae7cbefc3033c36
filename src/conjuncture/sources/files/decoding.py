"""Bytes as text. A wrong guess at a code page can spoil a name, but never a digit."""

import codecs
import re

from conjuncture.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"New MicroTSP Workfile": "an EViews workfile",
    b"EViews File": "an EViews workfile",
    b"$FL2": "an SPSS file",
    b"MATLAB 5.0 MAT-file": "a MATLAB file",
    b"SQLite format 3": "an SQLite database",
    b"\x89HDF": "an HDF5 file",
    b"ARROW1": "an Arrow or Feather file",
    b"RDX3\n": "an R workspace",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
    b"\x89PNG": "an image",
}
_WESTERN = ("áéíóúñü¿¡", "áàâãçéêíóôõú", "àâçéèêëîïôùûœ", "äöüß", "àèéìòù", "åäöæøé")
_ALPHABETS = (
    *(("cp1252", letters) for letters in _WESTERN),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áčďéěíňóřšťúůýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1254", "çğıİöşü"),
    *((page, letters) for page in ("cp850", "mac_roman") for letters in _WESTERN),
)
_SYMBOLS = "\xa0©®°ºª€£§–—’“”«»…²³"
_COMMON_LETTERS = {
    "cp1251": "оеаинтсрвлкд",
    "cp1253": "αοιετσνηυρπκ",
    "cp1255": "יוהלמרתבאשנד",
    "cp1256": "اليمونرتبةعد",
}
_OTHER_SCRIPTS = ["cp932", "euc_kr", "gb2312", "big5", *_COMMON_LETTERS]
_DECLARED = re.compile(
    rb"""(?:<\?xml[^>]*encoding|<meta[^>]*charset|CODEPAGE)=["']?([\w-]{3,20})""", re.I
)


def decoded(content: bytes, encoding: str | None) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"this is {kind}, which is not read: export the table as CSV or xlsx")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not (marked or encoding) and b"\0" * 4 in content.rstrip(b"\0")[:4096]:
        raise InputError("this is a binary file of a kind that is not read: export CSV or xlsx")
    encoding = marked or encoding or _guess(content)
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
        text.encode()
    except UnicodeError as error:
        place = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
        raise InputError(
            f"the text is not valid {encoding}{place}: set encoding=NAME, as in encoding=cp1252"
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} has a NUL byte, so this is not text: export CSV or xlsx")
    return text


def _guess(content: bytes) -> str:
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if content.isascii() or _fits(content, "utf-8"):
        return "utf-8"
    lenient = content[:1_000_000].decode(errors="replace")
    if len(re.findall("[\xa0-\u017f]", lenient)) > 2 * lenient.count("\ufffd"):
        return "utf-8"  # With a stray byte, which is better refused than spread over every name.
    declared = _DECLARED.search(head)
    if declared and _fits(content, declared[1].decode()):
        return declared[1].decode()
    lines = (line for line in content.splitlines() if not line.isascii())
    return _legacy(content, b"\n".join(line for line, _ in zip(lines, range(200), strict=False)))


def _legacy(content: bytes, lines: bytes) -> str:
    """A code page: by its accented letters for the Latin script, else by charset-normalizer."""
    high = re.sub(rb"[\x00-\x7f]+", b"", lines[:50_000])

    def fit(candidate: tuple[str, str]) -> float:
        page, letters = candidate
        rarer = letters.upper() + (_SYMBOLS if page.startswith("cp125") else "")
        weights = dict.fromkeys(rarer, 0.7) | dict.fromkeys(letters, 1.0)
        total = sum(weights.get(letter, 0) for letter in high.decode(page, "replace"))
        # Windows code pages are far more common, so another must be clearly better.
        return total * (1 if page == "cp1252" else 0.9)

    best = max(_ALPHABETS, key=fit)
    # In a Latin script most letters of an accented word are still plain.
    words = [w for w in re.findall(rb"[A-Za-z\x80-\xff]+", lines[:50_000]) if not w.isascii()]
    if len(high) > 0.5 * sum(map(len, words)) and len(high) > 1.5 * len(words):
        from charset_normalizer import from_bytes

        for match in from_bytes(lines, cp_isolation=_OTHER_SCRIPTS, threshold=0.5):
            if _fits(content, match.encoding):
                single_byte = match.encoding in _COMMON_LETTERS
                return _by_common_letters(content, high) if single_byte else match.encoding
    return best[0] if _fits(content, best[0]) else "latin-1"


def _by_common_letters(content: bytes, high: bytes) -> str:
    """A heading or two is too little for charset-normalizer to tell these alphabets apart."""
    pages = [page for page in _COMMON_LETTERS if _fits(content, page)]
    return max(
        pages, key=lambda page: sum(map(high.decode(page).lower().count, _COMMON_LETTERS[page]))
    )


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (ValueError, LookupError):
        return False
    return True
