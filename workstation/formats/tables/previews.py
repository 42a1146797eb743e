"""A table's doubtful words in each code page that could be its own, for a person to choose from."""

import re
import unicodedata
from typing import NamedTuple

from workstation.formats.tables.code_pages import is_western

# The more widely used come first, which settles ties.
_CODE_PAGES = {
    "cp1252": ("Western European", "LATIN"),
    "cp1250": ("Central European", "LATIN"),
    "cp1251": ("Cyrillic", "CYRILLIC"),
    "cp1254": ("Turkish", "LATIN"),
    "cp1253": ("Greek", "GREEK"),
    "cp1257": ("Baltic", "LATIN"),
    "cp1256": ("Arabic", "ARABIC"),
    "gbk": ("Simplified Chinese", "CJK"),
    "cp932": ("Japanese", "CJK HIRAGANA KATAKANA KATAKANA-HIRAGANA"),
    "cp949": ("Korean", "HANGUL"),
    "big5": ("Traditional Chinese", "CJK"),
    "cp874": ("Thai", "THAI"),
    "cp1255": ("Hebrew", "HEBREW"),
    "cp1258": ("Vietnamese", "LATIN COMBINING"),
    "mac-roman": ("Western European, old Mac", "LATIN"),
    "cp850": ("Western European, DOS", "LATIN"),
    "cp852": ("Central European, DOS", "LATIN"),
    "cp866": ("Cyrillic, DOS", "CYRILLIC"),
}
_BETWEEN_WORDS = re.compile(r'[ \t\r\n,;|"]+')
_WORDS_SHOWN = 6
_WORDS_JUDGED = 200


class CodePagePreview(NamedTuple):
    encoding: str
    title: str
    words: list[str]


def code_page_previews(sample: bytes) -> list[CodePagePreview]:
    """The words of `sample` that are not plain ASCII, in each code page that can read it, the likeliest first."""
    scored = []
    for encoding, (title, scripts) in _CODE_PAGES.items():
        try:
            text = unicodedata.normalize("NFC", sample.decode(encoding))
        except UnicodeDecodeError:
            continue
        words = [word for word in dict.fromkeys(_BETWEEN_WORDS.split(text)) if not word.isascii()][:_WORDS_JUDGED]
        sound = [is_western(word) if encoding == "cp1252" else _is_spelled_in(word, scripts.split()) for word in words]
        scored.append((sum(sound) / max(len(words), 1), CodePagePreview(encoding, title, words[:_WORDS_SHOWN])))
    return [preview for _, preview in sorted(scored, key=lambda entry: -entry[0])]


def _is_spelled_in(word: str, scripts: list[str]) -> bool:
    """Latin words mix plain and accented letters, other scripts keep to themselves, and capitals do not come midway."""
    foreign = [letter for letter in word if not letter.isascii()]
    has_plain_letters = re.search("[A-Za-z]", word) is not None
    is_one_script = all(unicodedata.name(letter, "?").split()[0] in scripts for letter in foreign)
    is_cased_well = word.isupper() or word[1:] == word[1:].lower()
    return is_one_script and is_cased_well and has_plain_letters == ("LATIN" in scripts)
