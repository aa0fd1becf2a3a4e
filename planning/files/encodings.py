"""From bytes to text: by the file's own mark, as UTF-8, or in the code page that its words fit best."""

import codecs
import re
from itertools import islice

from planning.files.limits import refuse
from planning.text.notes import Note, information, warning
from planning.text.words import counted

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp949": "Korean (CP949)",
    "cp932": "Japanese (Shift-JIS)",
    "euc_jis_2004": "Japanese (EUC-JP)",
    "gb18030": "Simplified Chinese (GBK)",
    "big5hkscs": "Traditional Chinese (Big5)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "koi8-r": "Cyrillic (KOI8-R)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp874": "Thai (Windows-874)",
}
# A few letters fit many code pages about equally well. A word that such files usually have then settles it.
_USUAL_WORDS = re.compile(
    "날짜|일자|시간|수요|용량|발전|호기|需要|実績|日付|時刻|発電|日期|时间|時間|负荷|負載|容量|机组|機組|万kW|千瓦"
    "|[Дд]ата|[Мм]ощност|МВт"
)
# What Turkish and Central European letters become in Windows-1252.
_RARE = re.compile("[ýþðÝÞÐ]|[a-z][¹³¿¾œ][a-zê]")


def decode(file: str, content: bytes) -> tuple[str, tuple[Note, ...]]:
    """The text, and a note where the file does not itself say how it is encoded."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "")
    head = content[:2000]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if (text := _text(content, encoding or "utf-8")) is not None:
        return text, ()
    if encoding in ("", "utf-8-sig") and (found := _nearly_utf8(file, content, bool(encoding))):
        return found
    for name in () if encoding else _likeliest(content):
        if (text := _text(content, name)) is not None:
            word = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text[:100_000])
            check = f" If '{word[0]}' is not what it says, save it as UTF-8." if word else ""
            return text, (
                information(
                    "code-page",
                    "{file} is not UTF-8, and was read as {code_page}.{check}",
                    file=file,
                    code_page=CODE_PAGES[name],
                    check=check,
                ),
            )
    raise refuse(
        file,
        "this is neither a spreadsheet nor text in Unicode or a usual code page. Save it as xlsx, or as CSV in UTF-8.",
    )


def _nearly_utf8(file: str, content: bytes, marked: bool) -> tuple[str, tuple[Note, ...]] | None:
    """A code page's letters seldom make UTF-8 by chance, so a few bytes that do not are strays."""
    text = _text(content, "utf-8", "replace") or ""
    strays = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - strays + marked
    if not strays or sound < (1 if strays == 1 else 3 * strays):
        return None
    line = text.count("\n", 0, text.index("\ufffd")) + 1
    what = f"{counted(strays, 'stray byte')}, shown as \ufffd"
    return text, (
        warning(
            "stray-bytes",
            "Warning: {file} is UTF-8 but for {what}. Check line {line:,}.",
            file=file,
            what=what,
            line=line,
        ),
    )


def _text(content: bytes, encoding: str, errors: str = "strict") -> str | None:
    try:
        text = content.decode(encoding, errors).lstrip("\ufeff").rstrip("\x1a\x00")
    except UnicodeDecodeError:
        return None
    return None if re.search(r"[\x00-\x08\x0e-\x19]", text[:100_000]) else text


def _likeliest(content: bytes) -> list[str]:
    import chardet

    # Only the cells with letters beyond ASCII say anything, and a load file's figures would drown them.
    found = re.finditer(rb'[^,;\t\r\n"]+', content[:1_000_000])
    cells = (cell[0].lstrip(b"0123456789") for cell in found if not cell[0].isascii())
    sample = b" ".join(dict.fromkeys(islice(cells, 2000)))[:20_000]
    if not sample:
        return list(CODE_PAGES)
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=list(CODE_PAGES), compat_names=False)
    fit = {codecs.lookup(guess["encoding"]).name: guess["confidence"] for guess in guesses if guess["encoding"]}

    def rank(name: str) -> tuple[bool, float]:
        text = sample.decode(name, "replace")
        favour = 5 if name == "cp949" and _is_korean(text) else 3 if name == "cp1252" and not _RARE.search(text) else 1
        return bool(_USUAL_WORDS.search(text)), favour * fit.get(name, 0)

    return sorted(CODE_PAGES, key=rank, reverse=True)


def _is_korean(text: str) -> bool:
    # Other scripts often decode as CP949 too, but to rare syllables and Chinese characters.
    foreign = re.findall(r"[^\x00-\x7f]", text)
    return sum("가" <= letter <= "힣" and len(letter.encode("euc-kr")) == 2 for letter in foreign) > 0.9 * len(foreign)
