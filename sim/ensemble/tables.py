"""A study's three CSV files. docs/ensembles.md explains their columns."""

import re
from collections.abc import Iterator, Mapping, Sequence

from sim.ensemble.folder import MEMBERS, StudyFolder
from sim.ensemble.spread import FATES, MEASURES, Percentiles, Spread, percentiles
from sim.ensemble.study import Member, Variant
from sim.files.writing import write_csv

_Rows = Iterator[Sequence[object]]


def write_tables(folder: StudyFolder, spreads: Sequence[Spread], errors: Mapping[str, str]) -> None:
    """`errors` is by member's name."""
    lead = ["variant", *(f"vary.{key}" for key in folder.study.variants[0].values)]
    write_csv(
        folder.path / "members.csv",
        ["member", *lead, "seed", "status", "error", "folder", "digest", "year", *MEASURES],
        (row for spread in spreads for row in _members(spread, folder.study.seeds, errors)),
    )
    write_csv(
        folder.path / "percentiles.csv",
        [*lead, "measure", "year", *Percentiles._fields],
        (row for spread in spreads for row in _percentiles(spread)),
    )
    write_csv(
        folder.path / "plants.csv",
        [*lead, "plant_id", "plant", "iso3", "year", "members", *(f"p_{fate}" for fate in FATES)],
        (row for spread in spreads if spread.members for row in _plants(spread)),
    )


def _members(spread: Spread, seeds: range, errors: Mapping[str, str]) -> _Rows:
    lead, figures = _lead(spread.variant), spread.last_figures()
    for seed in seeds:
        name = Member(spread.variant, seed).name
        if name in errors:
            yield name, *lead, seed, "failed", errors[name], None, None, None, *[None] * len(MEASURES)
        else:
            where = f"{MEMBERS}/{name}", spread.digests[seed]
            yield name, *lead, seed, "finished", None, *where, spread.years[-1], *figures[seed]


def _percentiles(spread: Spread) -> _Rows:
    lead = _lead(spread.variant)
    for measure in MEASURES:
        for year in spread.years:
            yield *lead, measure, year, *percentiles(spread.of(measure, year))


def _plants(spread: Spread) -> _Rows:
    lead = _lead(spread.variant)
    for plant in spread.variant.fleet.plants:
        for year, *chances in zip(spread.years, *(spread.chances(fate, plant.id) for fate in FATES), strict=True):
            yield *lead, plant.id, plant.name, plant.country, year, spread.members, *chances


def _lead(variant: Variant) -> list[object]:
    return [variant.number, *map(_cell, variant.values.values())]


def _cell(value: str) -> str | float:
    """A varied value as a cell. As text, a negative number would be guarded like a formula."""
    return float(value) if re.fullmatch(r"-[0-9]{1,15}(\.[0-9]+)?", value) else value
