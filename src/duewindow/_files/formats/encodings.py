"""Turn a file's bytes into UTF-8, by a mark, a given name, or the evidence of the text."""

import codecs
import re
from collections.abc import Callable
from typing import NamedTuple

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.words.meanings import meaning

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SAMPLE_BYTES = 1 << 16
# The letters beyond ASCII that each language uses. One file seldom mixes two of them.
WESTERN = (
    *("äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé"),
    *("éèëïö", "áðéíóúýþæö", "äöõüšž"),
)
CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
TURKISH = ("çğıİöşüâî",)
BALTIC = ("ąčęėįšųūž", "āčēģīķļņšūž")
SIGNS = "€£¥°µ±×–—‘’“”„«»…·§№ºª²³½¼¾®©™ø\xa0"  # These turn up in any language.
_GARBLED = r"[\ue000-\uf8ff]|^[A-Z][a-z]+[^\0-\x7f][a-z]+$"
_WORD = r"[^\0-@\[-`{-\x7f]+"


def _latin(alphabets: tuple[str, ...]) -> Callable[[list[str]], bool]:
    def fits(words: list[str]) -> bool:
        text = " ".join(words)
        letters = {c if c == "İ" else c.lower() for c in text if c > "\x7f"} - set(SIGNS)
        runs = sum(map(len, re.findall(r"[^\0-\x7f]{4,}", text)))
        # A sign stands beside a word, not inside it, and so does a capital.
        is_garbled = re.search(r"[^\W\d][£¥±§²³½¼¾®©™„…«»][^\W\d]|[a-z][À-ÖØ-Þ]", text)
        is_one_language = any(letters <= set(alphabet) for alphabet in alphabets)
        return is_one_language and not is_garbled and 2 * runs < sum(c > "\x7f" for c in text)

    return fits


def _script(letters: str) -> Callable[[list[str]], bool]:
    """Test for a script whose words hold no Latin letter, and capitals only in front."""

    def fits(words: list[str]) -> bool:
        bare = [w.strip(SIGNS) for w in words if w.strip(SIGNS)]
        good = sum(
            bool(re.fullmatch(f"[{letters}]+", w)) and (w[1:] == w[1:].lower() or w.isupper())
            for w in bare
        )
        return 10 * good >= 9 * len(bare) > 0 and max(map(len, bare)) > 2

    return fits


def _everyday(encoding: str, *ranges: tuple[bytes, bytes]) -> Callable[[list[str]], bool]:
    """Test for text that keeps to the part of a two-byte code that holds the common characters."""

    def fits(words: list[str]) -> bool:
        codes = [c.encode(encoding, "replace") for word in words for c in word if c > "\x7f"]
        common = sum(len(c) == 2 and any(a <= c < b for a, b in ranges) for c in codes)
        # Read as two bytes, an accent swallows the next letter and splits a Latin word.
        is_garbled = any(re.search(_GARBLED, word) for word in words)
        return (
            not is_garbled and 3 * common >= 2 * len(codes) and 3 * codes.count(b"?") <= len(codes)
        )

    return fits


class CodePage(NamedTuple):
    """An encoding from before Unicode."""

    encoding: str
    title: str
    fits: Callable[[list[str]], bool]  # whether words with non-ASCII letters look right


CODE_PAGES = (
    CodePage("cp1252", "Windows-1252", _latin(WESTERN)),
    CodePage("gb18030", "GBK", _everyday("gb2312", (b"\xa1", b"\xa4"), (b"\xb0", b"\xd8"))),
    CodePage("cp1250", "Windows-1250", _latin(CENTRAL)),
    CodePage("cp1251", "Windows-1251", _script("\u0400-\u045fҐґ")),
    CodePage("cp1254", "Windows-1254", _latin(TURKISH)),
    CodePage("big5", "Big5", _everyday("big5", (b"\xa1", b"\xa2"), (b"\xa4", b"\xc7"))),
    CodePage("cp932", "Shift JIS", _everyday("cp932", (b"\x81", b"\x84"), (b"\x88", b"\x99"))),
    CodePage("cp949", "Korean", _everyday("euc_kr", (b"\xb0", b"\xc9"))),
    CodePage("cp850", "DOS 850", _latin(WESTERN)),
    CodePage("mac_roman", "Mac Roman", _latin(WESTERN)),
    CodePage("cp1253", "Windows-1253", _script("\u0386-\u03ce")),
    CodePage("cp1257", "Windows-1257", _latin(BALTIC)),
    CodePage("cp852", "DOS 852", _latin(CENTRAL)),
    CodePage("cp866", "DOS 866", _script("\u0400-\u045f")),
    CodePage("cp1255", "Windows-1255", _script("\u05d0-\u05ea")),
    CodePage("cp1256", "Windows-1256", _script("\u0621-\u0652")),
    CodePage("cp874", "Windows-874", _script("\u0e01-\u0e4e")),
)
USUAL = CODE_PAGES[:2]  # Only these are taken while another would fit as well.


def as_utf8(data: bytes | str, encoding: str | None, log: Log) -> bytes:
    """Return the text as UTF-8, with no mark. Plain ASCII is not copied."""
    if isinstance(data, str):
        data = data.encode(errors="surrogatepass")
    else:
        encoding = encoding or _detect(data, log)
        log.source.append(encoding)
        if encoding != "utf-8" or not data.isascii():
            data = _decode(data, encoding).encode(errors="surrogatepass")
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    data = data.rstrip(b"\x1a\0")
    if (nul := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, nul) + 1
        raise InputError(
            f"line {line} has a NUL character; remove it, or pass the right --encoding"
        )
    return data


def as_text(utf8: bytes) -> str:
    """Decode what :func:`as_utf8` returned."""
    return utf8.decode(errors="surrogatepass")


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise _undecodable(error, encoding) from None


def _undecodable(error: UnicodeDecodeError, encoding: str) -> InputError:
    line = error.object.count(b"\n", 0, error.start) + 1
    return InputError(f"line {line} is not valid {encoding}; name the encoding with --encoding")


def _detect(data: bytes, log: Log) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 10:  # Digits and commas have a zero byte in UTF-16.
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError as error:
        if b"\0" in head:
            raise InputError("this is neither a text file, a workbook nor Parquet") from None
        # Mostly good UTF-8 means a damaged or mixed file, not another encoding.
        near = data[max(error.start - SAMPLE_BYTES, 0) : error.start + SAMPLE_BYTES]
        text = near.decode(errors="replace")
        if sum(c > "\x7f" for c in text) >= 4 * text.count("\ufffd"):
            raise _undecodable(error, "UTF-8") from None
        return _code_page(data, error, log)
    return "utf-8"


def _code_page(data: bytes, failure: UnicodeDecodeError, log: Log) -> str:
    """Choose among the code pages, and name the others that would fit."""
    readings = _readings(data)
    fitting = [page for page, words in readings.items() if page.fits(words)]
    # A header that is a known word settles it.
    fitting = [p for p in readings if any(map(_is_header, readings[p][:20]))] or fitting
    usual = [page for page in USUAL if page in fitting]
    if len(usual) == 2:
        usual = _least_messy({page: readings[page] for page in usual})
    elif not fitting and _has_few_accents(readings.get(USUAL[0], [])):
        usual = [USUAL[0]]  # Western names in several languages.
    chosen = usual or fitting
    if not readings:
        raise _undecodable(failure, "UTF-8, or any usual code page")
    if len(chosen) != 1:
        ways = _ways({page: readings[page] for page in fitting or readings})
        raise InputError(f"the encoding is unclear, so name it: the text reads {ways}")
    page = chosen[0]
    others = {p: readings[p] for p in fitting or readings if readings[p] != readings[page]}
    advice = f"it reads {_ways(others, readings[page])}" if others else "pass --encoding"
    log.note(f"read as {page.title}, as in {readings[page][0][:20]!r}; if that is wrong, {advice}")
    return page.encoding


def _readings(data: bytes) -> dict[CodePage, list[str]]:
    """Return the words with non-ASCII letters under each code page that can decode a sample."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 20, 0) if first else 0
    readings = {}
    for page in CODE_PAGES:
        decoder = codecs.getincrementaldecoder(page.encoding)()
        try:
            text = decoder.decode(data[start : start + SAMPLE_BYTES], len(data) < SAMPLE_BYTES)
        except UnicodeDecodeError:
            continue
        if words := [word for word in re.findall(_WORD, text) if not word.isascii()]:
            readings[page] = words
    return readings


def _is_header(word: str) -> bool:
    return word.isalpha() and word >= "\u2e80" and len(word) > 1 and meaning(word) is not None


def _has_few_accents(words: list[str]) -> bool:
    text = " ".join(words)
    return 2 * sum(map(len, re.findall(r"[^\0-\x7f]{3,}", text))) < sum(c > "\x7f" for c in text)


def _ways(readings: dict[CodePage, list[str]], taken: list[str] | None = None) -> str:
    """Show a word under each code page: one that differs from the reading taken."""
    shown = {
        page: next((word for word in words if word not in (taken or ())), words[0])
        for page, words in readings.items()
    }
    return ", or ".join(f"{word[:20]!r} with --encoding {p.encoding}" for p, word in shown.items())


def _least_messy(readings: dict[CodePage, list[str]]) -> list[CodePage]:
    from charset_normalizer.md import mess_ratio

    mess = {page: mess_ratio(" ".join(words), 10.0) for page, words in readings.items()}
    return [page for page in mess if mess[page] < min(mess.values()) + 0.1]
