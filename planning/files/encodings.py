"""From bytes to text, in the encoding that the user names or that the library finds."""

import re

from bs4 import UnicodeDammit

from planning.files.limits import refuse
from planning.text.notes import Note, information, warning

#: Offered on the page. The command line takes any encoding that Python knows.
USUAL_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp949": "Korean",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
}
#: Text seldom fits these by chance, and a detector takes a few Korean names among many figures for Thai or Chinese.
TRIED_FIRST = ("utf-8", "euc-kr")
_ADVICE = "choose the encoding (--encoding, or on the page), or save it as xlsx or as CSV in UTF-8"


def decode(file: str, content: bytes, stated: str = "") -> tuple[str, str, tuple[Note, ...]]:
    """The text, its encoding, and what the user should check."""
    encoding = (stated or UnicodeDammit(content, user_encodings=TRIED_FIRST).original_encoding or "utf-8").lower()
    try:
        text = content.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a\x00")
    except (LookupError, ValueError):
        raise refuse(file, f"the encoding '{encoding}' is not known: {_ADVICE}.") from None
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:100_000]):
        raise refuse(file, f"this is neither a spreadsheet nor text in {encoding}. If it is text, {_ADVICE}.")
    return text, encoding, _to_check(file, text, encoding, bool(stated))


def _to_check(file: str, text: str, encoding: str, is_stated: bool) -> tuple[Note, ...]:
    if "\ufffd" in text:
        sentence = "Warning: line {line:,} of {file} is not all {encoding}. What is not is shown as \ufffd: {advice}."
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        return (warning("stray-bytes", sentence, line=line, file=file, encoding=encoding, advice=_ADVICE),)
    word = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text[:100_000])
    if is_stated or not word or encoding.startswith("utf"):
        return ()
    sentence = "{file} is not UTF-8, and was read as {encoding}. If '{word}' is not what it says, {advice}."
    return (information("code-page", sentence, file=file, encoding=encoding, word=word[0], advice=_ADVICE),)
