"""The tracker's plants as places: name, country, coordinates and owner."""

import re
from collections import defaultdict
from collections.abc import Mapping

import attrs

from events.errors import InputError, nearest
from events.inputs.scenario import Country
from sim.files.reading import Row, country_code
from sim.inputs.fleet.tracker_columns import Columns

_EXPANSION = re.compile(r"(?<=[0-9]{5})-[0-9]{1,2}$")
_SHARE = re.compile(r"\[[^\]]*\]")
_NOT_AN_OWNER = re.compile(r"|others?|unknown|n/a|(natural person|small shareholder)(s|\(s\))?", re.IGNORECASE)
_DEGREES = r"([-+]?[0-9]{1,3}(?:\.[0-9]+)?)"
_COORDINATES = re.compile(rf"\(?{_DEGREES}\s*[,; ]\s*{_DEGREES}\)?")


@attrs.frozen
class Site:
    id: str
    name: str
    country: str
    lat: float
    lon: float
    owner: str  # empty if the tracker names no real one
    start_year: int | None
    retired_year: int | None
    equipment: frozenset[str]


def base_id(tracker_id: str) -> str:
    """The plant's id; the 2023 release lists expansions under it with -1, -2."""
    return _EXPANSION.sub("", tracker_id)


def plant_id(columns: Columns, row: Row) -> str:
    if found := columns.text(row, "Plant ID"):
        return found
    raise InputError(f"{columns.where(row, 'Plant ID')}: the plant's id is missing. Fill it in or remove the row.")


def first_real_owner(*lists: str) -> str:
    """The first name in `A [49.0%]; unknown [5.0%]; B` that is a company or a state."""
    names = (" ".join(_SHARE.sub("", name).split()) for names in lists for name in names.split(";"))
    return next((name for name in names if not _NOT_AN_OWNER.fullmatch(name)), "")


class Sites:
    """The sheet with coordinates. A row is parsed only if it is needed, so a flaw in a retired plant stops nothing."""

    def __init__(self, columns: Columns, countries: Mapping[str, Country]) -> None:
        self._columns = columns
        self._countries = countries
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._sites: dict[int, Site] = {}
        self.shared_ids: set[str] = set()
        for row in columns.table.rows:
            self._rows[plant_id(columns, row)].append(row)

    def of(self, capacities: Columns, row: Row) -> Site:
        """The site of a capacity row, which may be on this sheet or on another."""
        full_id = plant_id(capacities, row)
        key = base_id(full_id) if base_id(full_id) in self._rows else full_id
        rows = self._rows.get(key)
        if not rows:
            raise InputError(
                f"{row.where()}: plant {full_id} has no row in {self._columns.table.source}, so no coordinates. "
                "Add it there, or remove this row."
            )
        if capacities is not self._columns and rows[1:]:
            raise InputError(f"{rows[1].where()}: plant {key} is also on row {rows[0].line}. Remove one of the two.")
        # One id can serve two plants. Their names tell them apart; the second gets `.2`.
        by_name = {self._columns.text(other, "Plant name"): other for other in reversed(rows)}
        names = sorted(by_name)
        name = capacities.text(row, "Plant name")
        position = names.index(name) if name in names else 0
        if position:
            self.shared_ids.add(key)
        site_row = by_name[names[position]]
        if site_row.line not in self._sites:
            self._sites[site_row.line] = self._site(f"{key}.{position + 1}" if position else key, site_row)
        return self._sites[site_row.line]

    def _site(self, site_id: str, row: Row) -> Site:
        columns = self._columns
        name = columns.text(row, "Country")
        country = country_code(name, self._countries)
        if country is None:
            hint = nearest(name, (known.name for known in self._countries.values()))
            raise InputError(f"{columns.where(row, 'Country')}: '{name}' is no country. {hint}")
        lat, lon = self._coordinates(row)
        has_status = columns.has("Status")  # then dates and equipment are the row's own, read with its capacity
        return Site(
            id=site_id,
            name=columns.text(row, "Plant name") or site_id,
            country=country,
            lat=lat,
            lon=lon,
            owner=first_real_owner(columns.text(row, "Parent"), columns.text(row, "Owner")),
            start_year=None if has_status else columns.year(row, "Start date"),
            retired_year=None if has_status else columns.year(row, "Retired date"),
            equipment=frozenset() if has_status else columns.equipment(row),
        )

    def _coordinates(self, row: Row) -> tuple[float, float]:
        text = self._columns.text(row, "Coordinates")
        if pair := _COORDINATES.fullmatch(text.replace("\u2212", "-")):
            lat: float | None = float(pair[1])
            lon: float | None = float(pair[2])
        else:
            lat, lon = self._columns.number(row, "Latitude"), self._columns.number(row, "Longitude")
        if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
            raise InputError(
                f"{self._columns.where(row, 'Coordinates')}: the plant's coordinates are missing or off the globe. "
                "Write them as latitude, longitude: '51.49, 6.74'."
            )
        return lat, lon
