"""Finding a furnace, plant or company by its id or by part of its name."""

import unicodedata
from typing import Literal, NamedTuple

from events.errors import InputError, nearest
from events.state import State

_LISTED = 12


class Subject(NamedTuple):
    kind: Literal["furnace", "plant", "company", "site"]
    id: str
    name: str  # a furnace has none

    def __str__(self) -> str:
        return f"{self.kind}:{self.id}" + (f"  ({self.name})" if self.name not in ("", self.id) else "")


def find(state: State, words: str) -> Subject:
    """An exact id wins, then a whole name, then a part. `plant:`, `company:`, `furnace:` or `site:` narrows it."""
    subjects = [
        *(Subject("furnace", furnace_id, "") for furnace_id in state.furnaces),
        *(Subject("plant", plant.id, plant.name) for plant in state.plants.values()),
        *(Subject("company", group.id, group.name) for group in state.groups.values()),
    ]
    sites = [Subject("site", site_id, site.name) for site_id, site in state.scenario.new_plants.sites.items()]
    kind, colon, rest = words.partition(":")
    if colon and kind in ("furnace", "plant", "company", "site") and all(subject.id != words for subject in subjects):
        subjects, sites, words = [subject for subject in (*subjects, *sites) if subject.kind == kind], [], rest
    if exact := [subject for subject in (*subjects, *sites) if subject.id == words]:
        return exact[0]
    found = _matches(subjects, _folded(words)) or _matches(sites, _folded(words))
    if not found:
        hint = nearest(words, [subject.name or subject.id for subject in subjects])
        raise InputError(f"No furnace, plant or company matches '{words}'. {hint}")
    if len(found) == 1 or _is_lone_plant_and_owner(state, found):
        return found[0]
    listed = "".join(f"\n  {subject}" for subject in found[:_LISTED])
    more = f"\n  and {len(found) - _LISTED:,} more" if len(found) > _LISTED else ""
    raise InputError(f"'{words}' has {len(found):,} matches. Give more of the name, or one of these:{listed}{more}")


def _matches(subjects: list[Subject], words: str) -> list[Subject]:
    if not words:
        return []
    texts = [(subject, _folded(subject.id), _folded(subject.name)) for subject in subjects]
    whole = [subject for subject, *names in texts if words in names]
    partly = [subject for subject, *names in texts if all(word in " ".join(names) for word in words.split())]
    # A furnace's id holds its plant's, so it would crowd every search for a plant.
    return whole or [subject for subject in partly if subject.kind != "furnace"] or partly


def _is_lone_plant_and_owner(state: State, found: list[Subject]) -> bool:
    kinds = [subject.kind for subject in found]
    return kinds == ["plant", "company"] and state.groups[found[1].id].plant_ids == (found[0].id,)


def _folded(text: str) -> str:
    """The text without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)).strip()
