"""The codes and names that a scenario's author means by the places that they write."""

import re
from collections.abc import Iterable, Mapping

from events.inputs.values import DEFAULT, EVERY, NOT
from sim.files.reading.countries import country_code, name_key
from sim.inputs.scenario.shapes import Kind


class Names:
    """Resolves names of places. One that names nothing comes back as it is, for the checks to refuse."""

    def __init__(self, countries: Mapping[str, str], groups: Iterable[str]) -> None:
        """`countries` has each code's name; `groups` are the regions and blocs."""
        self._codes = set(countries)
        self._groups = {*groups, DEFAULT}
        self._by_name = {name_key(name): code for code in sorted(countries) for name in (countries[code], code)}
        self._groups_by_name = {name_key(group): group for group in sorted(self._groups)}

    def resolve(self, text: str, kind: Kind | None) -> str:
        if kind == "country":
            return self.country(text)
        return self.place(text) if kind == "place" else text

    def country(self, text: str) -> str:
        if text in self._codes:
            return text
        return self._by_name.get(name_key(text)) or country_code(text) or text

    def defined_country(self, text: str) -> str:
        """A key of `countries`, where three capitals are a code even if made up."""
        return text if re.fullmatch(r"[A-Z]{3}", text) else self.country(text)

    def place(self, text: str) -> str:
        prefix = NOT if text.startswith(NOT) else ""
        name = text.removeprefix(NOT).strip()
        if name in self._groups or name in self._codes or name == EVERY:
            return prefix + name
        return prefix + (self._groups_by_name.get(name_key(name)) or self.country(name))
