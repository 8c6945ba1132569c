"""Which Windows code page a file is in. No file says, so this is a guess from the words that it holds."""

import re
from collections.abc import Iterator

_WESTERN = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìíòóù", "åäæöø", "äöšžõü")
# The letters that each language adds to ASCII. Ties go to the first page. Icelandic is left out: its letters
# have the bytes of Turkish ones.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1254": ("âçğıîöşûü", *_WESTERN),
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž", "äöüßé"),
}
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gb18030"]
_WORD = re.compile(rb"[A-Za-z\x80-\xff]{3,40}")
_PUNCTUATION = b"\x80\x85\x91\x92\x93\x94\x96\x97\xa0\xa9\xab\xae\xb0\xbb".decode("cp1252")  # alike in the three
_WORDS_SHOWN = 3


def guess_code_page(sample: bytes) -> str:
    """A Latin page by its spelling, since detectors err on a few names. Accents in runs mean another script."""
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs < len(re.findall(rb"[\x80-\xff]", sample)) / 3 and (pages := _latin_pages(sample)):
        words = list(_telling_words(sample))
        return min(pages, key=lambda page: sum(not _is_spelt(word.decode(page), page) for word in words))
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best else "utf-8"


def words_to_check(sample: bytes, page: str) -> list[str]:
    """The words that a wrong guess would misspell; if every Latin page reads them alike, the first with an accent."""
    telling = [word.decode(page) for word in _telling_words(sample)] if page in _ALPHABETS else []
    first = re.findall(r"\w{0,20}[^\x00-\x7f]\w{0,20}", sample.decode(page, errors="replace"))[:1]
    return telling[:_WORDS_SHOWN] or first


def _latin_pages(sample: bytes) -> list[str]:
    return [page for page in _ALPHABETS if "\ufffd" not in sample.decode(page, errors="replace")]


def _telling_words(sample: bytes) -> Iterator[bytes]:
    """The distinct words that the Latin pages read differently."""
    pages = _latin_pages(sample)
    for word in dict.fromkeys(_WORD.findall(sample)):
        if len({word.decode(page) for page in pages}) > 1:
            yield word


def _is_spelt(word: str, page: str) -> bool:
    """Whether one language has all of a word's letters. Unit and ordinal marks may end it."""
    marks = {c for c in word.replace("İ", "I").lower().rstrip("³ºª") if not c.isascii() and c not in _PUNCTUATION}
    return any(marks <= set(alphabet) for alphabet in _ALPHABETS[page])
