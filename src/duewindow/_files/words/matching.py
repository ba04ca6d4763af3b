"""Compare text with the tables of words, whatever its case, accents and punctuation."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import filterfalse

_WORD = re.compile(r"[^\W_]+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
LONG_WORD = 7  # A word this long does not turn up inside another by chance.


def fold(text: str) -> str:
    """Drop case and accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text).casefold()
    return "".join(filterfalse(unicodedata.combining, parts))


def key(text: str) -> str:
    """Reduce text to lower-case letters and digits."""
    letters = "".join(filter(str.isalnum, fold(text)))
    return letters.replace("minimum", "min").replace("maximum", "max")


def split(words: str) -> list[str]:
    """List the words of one line of a table."""
    return words.split(", ")


def keys(words: str) -> frozenset[str]:
    """Return the key of each word in a line."""
    return frozenset(map(key, split(words)))


def by_key(table: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Map the key of each word to the meaning of its line."""
    return {key(word): meaning for meaning, words in table for word in split(words)}


def is_chinese(word: str) -> bool:
    """Tell whether a word is in a script that puts no spaces between words."""
    return word >= "\u2e80"


def mentions(text: str, word: str) -> bool:
    """Tell whether text holds a word, given by its key. A letter or two must stand alone."""
    if len(word) >= LONG_WORD or is_chinese(word):
        return word in key(text)
    if len(word) <= 2:
        return word == key(text)
    return word in _WORD.findall(fold(_CAMEL_HUMP.sub(" ", text)))
