"""Bytes to text."""

import codecs
import re

from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, note

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN_TEXT = re.compile("[\0-\x7fäöüÄÖÜßµ²³°±×·Øéèêàçñáíóú\xa0–—’“”€]*")
WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
OTHER_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
GREEK_SIGMA = re.compile(rb"(?<![A-Za-z\x80-\xff])\xc4?\xf3(?:a|max)?(?![A-Za-z\x80-\xff])")


def decode(content: bytes, source: str) -> tuple[str, list[Finding]]:
    """The text, with line feeds for line endings, and a note if the encoding was inferred."""
    notes = []
    encoding = unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                f"{source}: not a text table, or damaged {encoding.upper()} text. "
                "Save it again as CSV or .xlsx."
            ) from None
        content = content.removeprefix(codecs.BOM_UTF8)
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        notes.append(note("encoding", f"The text is not valid UTF-8 and was read as {encoding}."))
    text = text.rstrip("\0\x1a")
    if re.search("[\0-\x08]", text):
        raise InputError(f"{source}: not a text table. Save it as CSV or .xlsx.")
    text = re.sub("[\ufeff\u200b\u200e\u200f]", "", text)
    return re.sub("\r\r\n|\r\n|[\r\f\x85\u2028\u2029]", "\n", text), notes


def unicode_encoding(content: bytes) -> str:
    """UTF-16 or UTF-32 where the first bytes show it, and otherwise UTF-8."""
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each digit.
    start = content[:4000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(content: bytes) -> str:
    as_unicode = content[:100_000].decode(errors="replace")
    if len(re.findall("[\x80-\u03ff]", as_unicode)) > as_unicode.count("\ufffd"):
        return "utf-8"  # with a stray byte
    # A table has too few letters for statistics, so the likely pages are tried first.
    if GREEK_SIGMA.search(content):
        return "cp1253"
    for page in WESTERN_PAGES:
        if WESTERN_TEXT.fullmatch(content.decode(page, errors="replace")):
            return page
    from charset_normalizer import from_bytes

    best = from_bytes(content[:100_000], cp_isolation=OTHER_PAGES).best()
    return best.encoding if best else "cp1252"
