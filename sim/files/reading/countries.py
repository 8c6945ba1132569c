"""ISO 3166 alpha-3 codes from countries' names and codes."""

import re
import unicodedata
from collections.abc import Container
from functools import cache, lru_cache

# Names in common use that ISO 3166 does not list. Kosovo has no ISO code; XKX is the World Bank's.
_OTHER_NAMES = {
    "ARE": "UAE",
    "BIH": "Bosnia; Bosnia-Herzegovina",
    "BRN": "Brunei",
    "CHN": "Mainland China; China, mainland; PRC; PR China",
    "CIV": "Ivory Coast",
    "COD": "DR Congo; DRC; Democratic Republic of Congo; Congo, Dem. Rep.; Congo-Kinshasa; Congo (DRC); Congo, DR",
    "COG": "Congo, Rep.; Congo-Brazzaville",
    "CPV": "Cape Verde",
    "EGY": "Egypt, Arab Rep.",
    "FSM": "Micronesia",
    "GBR": "UK; Great Britain; Britain",
    "HKG": "Hong Kong SAR; Hong Kong, China; Hong Kong SAR, China",
    "IRN": "Iran, Islamic Rep.",
    "KOR": "Republic of Korea; Korea, Rep.; Korea, South; Korea; S. Korea",
    "LAO": "Lao PDR",
    "MAC": "Macau",
    "MKD": "Macedonia",
    "MMR": "Burma",
    "NLD": "Holland",
    "PRK": "Korea, North; Korea, Dem. People's Rep.; DPRK",
    "PSE": "Palestine",
    "RUS": "Russia",
    "SWZ": "Swaziland",
    "TLS": "East Timor",
    "TUR": "Turkey",
    "TWN": "Chinese Taipei; Taiwan, China",
    "VEN": "Venezuela, RB",
    "XKX": "Kosovo; XK; XKX",
    "YEM": "Yemen, Rep.",
}
_NO_ANSWER = ("n/a", "#n/a", "n.a.", "n.a")  # without their punctuation these would be Namibia


def country_code(text: str, known: Container[str] = ()) -> str | None:
    """The code of a country's name or code, or None. A `known` code, real or made up, stands for itself."""
    if text in known:
        return text
    return None if text.strip().casefold() in _NO_ANSWER else _codes().get(name_key(text))


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A name without its case, accents, spacing, punctuation and articles."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", letters.replace("&", " and "))
    return "".join("saint" if word == "st" and words[1:] else word for word in words if word != "the")


@cache
def _codes() -> dict[str, str]:
    import pycountry

    fields = ("alpha_2", "alpha_3", "name", "official_name", "common_name")
    listed = {value: c.alpha_3 for c in pycountry.countries for field, value in c if field in fields}
    others = {name: code for code, names in _OTHER_NAMES.items() for name in names.split("; ")}
    return {name_key(name): code for name, code in (listed | others).items()}
