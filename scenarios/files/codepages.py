"""Which Windows code page a file without a byte-order mark was saved in."""

import re
import unicodedata

_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_PAGES = ("cp1251", "cp932", "gbk", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874")
_ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûü", "äöüßé", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "æøåé", "åäöé"),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_SYMBOL_IN_WORD = re.compile(r"[^\W\d_][£¥¦¨©¬¯±¸¹¼½¾¿¡]|[£¥¦¨©¬¯±³¸¹¼½¾][^\W\d_]")  # noqa: RUF001


def likely_pages(words: bytes) -> list[str]:
    """Code pages, the likeliest first, for the words of a file that are not ASCII.

    charset-normalizer needs running text, and a table has only a few names. So the cases that a
    few letters settle are settled first: accents inside Latin words, and scripts whose everyday
    letters lie in one range.
    """
    from charset_normalizer import from_bytes

    texts = {page: words.decode(page, "replace") for page in _LATIN_PAGES + _OTHER_PAGES}
    texts = {page: text for page, text in texts.items() if "\ufffd" not in text}
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", words)))
    is_latin = 2 * in_runs < len(re.findall(rb"[\x80-\xff]", words))
    has_latin = is_latin and re.search(rb"[A-Za-z]{2}|(^| )[\x80-\xff]( |$)", words)
    latin = [page for page in _LATIN_PAGES if page in texts]
    latin.sort(key=lambda page: _misfit(texts[page], page))
    scripts = [page for page in _EVERYDAY if page in texts and _EVERYDAY[page](texts[page])]
    found = from_bytes(words, cp_isolation=list(_OTHER_PAGES), threshold=1.0)
    others = [match.encoding for match in found]
    if has_latin and not ("cp932" in scripts and re.search(r"[぀-ヿ]{2}", texts["cp932"])):
        return latin + scripts + others
    return scripts + (latin + others if is_latin else others + latin)


def _misfit(text: str, page: str) -> tuple[bool, bool]:
    """Whether symbols stand inside words, and whether no one language has all the accents."""
    accents = {char for char in text.lower() if char.isalpha() and not char.isascii()} - set("µºª")
    fits = any(accents <= set(alphabet) for alphabet in _ALPHABETS[page])
    return bool(_SYMBOL_IN_WORD.search(text)), not fits


def _foreign(text: str) -> list[str]:
    return [char for char in text if not char.isascii()]


def _is_cyrillic(text: str) -> bool:
    words = re.findall(r"[^\W\d_]+", text)
    cased = all(word.isupper() or word[1:] == word[1:].lower() for word in words)
    usual = all("\u0410" <= char <= "\u0457" or char in "ЁЄІЇ№«»–—" for char in _foreign(text))
    mixed = sum(not word.isascii() and bool(re.search("[A-Za-z]", word)) for word in words)
    return cased and usual and 2 * mixed < sum(not word.isascii() for word in words)


def _is_japanese(text: str) -> bool:
    """Kana and the first level of kanji; half-width kana is what other pages look like here."""
    return all(len(code := char.encode("cp932")) == 2 and code < b"\x99" for char in _foreign(text))


def _is_korean(text: str) -> bool:
    return all(
        unicodedata.name(char, "").startswith("HANGUL SYL") and min(char.encode("cp949")) > 0xA0
        for char in _foreign(text)
    )


def _is_chinese(text: str) -> bool:
    codes = [char.encode("gbk") for char in _foreign(text)]
    return all(min(code) > 0xA0 and (code[0] < 0xA4 or 0xB0 <= code[0] < 0xD8) for code in codes)


_EVERYDAY = {"cp1251": _is_cyrillic, "cp932": _is_japanese, "cp949": _is_korean, "gbk": _is_chinese}
