"""Chooses where the plants come from: the user's files, the scenario's own rows, or the stand-in."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from events.errors import InputError
from events.fleet import Fleet
from events.scenario import Scenario
from sim.fleet import fleet_csv, tracker_columns
from sim.fleet.plants import Listed, assemble, check_count, check_row
from sim.fleet.routes import RouteMap
from sim.fleet.stand_in import stand_in, untracked
from sim.fleet.survey import Survey
from sim.fleet.tracker import is_tracker_sheet, read_tracker
from sim.reading import Table, read_sheets

_CREDIT = "Global Energy Monitor, CC BY 4.0"


def load_fleet(scenario: Scenario, files: Sequence[Path] = ()) -> Fleet:
    """The plants that a run starts with: those of the files or else the scenario's, and any untracked capacity."""
    survey = survey_fleet(scenario, files)
    small = untracked_rows(scenario, survey, files)
    check_count(len(survey.listed) + len(small), f"scenario '{scenario.name}', fleet")
    kind, source = describe(scenario, survey, files)
    notes = (*survey.all_notes(), *untracked_note(scenario, small))
    return Fleet(kind=kind, source=source, plants=assemble(scenario, [*survey.listed, *small]), notes=notes)


def survey_fleet(scenario: Scenario, files: Sequence[Path]) -> Survey:
    """The source as it is, with no untracked capacity."""
    RouteMap(scenario)  # a slip in the routes is reported even if this fleet needs none
    survey = Survey()
    if files:
        _read_files(scenario, files, survey)
    elif rows := scenario.fleet.furnaces:
        place = f"scenario '{scenario.name}', fleet.furnaces"
        _add_rows(scenario, [Listed(row, f"{place}, {row.technology} of '{row.plant_id}'") for row in rows], survey)
    else:
        _add_rows(scenario, stand_in(scenario), survey)
    if not survey.listed and files:
        raise InputError(f"{files[0]}: no capacity in it is operating or under construction. Add some.")
    if not survey.listed:
        raise InputError(f"scenario '{scenario.name}' has no plants. Give fleet.furnaces, fleet.stand_in or --fleet.")
    return survey


def untracked_rows(scenario: Scenario, survey: Survey, files: Sequence[Path]) -> list[Listed]:
    rules = scenario.fleet
    lacks_small_plants = any(item.row.basis != "own" for item in survey.listed)
    if rules.add_untracked == "never" or (rules.add_untracked == "auto" and not lacks_small_plants):
        return []
    return untracked(scenario, 1 if files or rules.furnaces else rules.stand_in_multiple)


def untracked_note(scenario: Scenario, small: Sequence[Listed]) -> list[str]:
    if not small:
        return []
    total = sum(item.row.capacity_mt for item in small)
    steel = sum(item.row.capacity_mt for item in small if scenario.technologies[item.row.technology].product == "steel")
    return [
        f"Runs add fleet.untracked, an estimate of the small plants that the tracker misses: {steel:,.1f} Mt of steel "
        f"and {abs(total - steel):,.1f} Mt of iron capacity."
    ]


def describe(
    scenario: Scenario, survey: Survey, files: Sequence[Path]
) -> tuple[Literal["tracker", "csv", "stand-in"], str]:
    """The fleet's kind, and a sentence that says where it is from."""
    bases = {item.row.basis for item in survey.listed}
    if survey.release:
        added = ", and plants from a fleet table" if bases - {"tracker"} else ""
        return "tracker", f"Real plants from the {survey.release} ({_CREDIT}){added}."
    if "stand-in" in bases:
        return "stand-in", f"A stand-in fleet of made-up plants, built from national totals (after {_CREDIT})."
    origin = "a fleet table" if files else f"scenario '{scenario.name}'"
    credit = f", adapted from the steel plant tracker ({_CREDIT})" if "tracker" in bases else ""
    return "csv", f"Plants listed in {origin}{credit}."


def _read_files(scenario: Scenario, files: Sequence[Path], survey: Survey) -> None:
    tracker_tables: list[Table] = []
    for position, path in enumerate(files):
        if path.resolve() in [earlier.resolve() for earlier in files[:position]]:
            raise InputError(f"{path}: this file is given twice. Give it once.")
        tables = read_sheets(path, (*fleet_csv.COLUMNS, *tracker_columns.HEADINGS))
        if own := [table for table in tables if fleet_csv.is_fleet_table(table)]:
            for table in own:
                _add_rows(scenario, fleet_csv.read_fleet_table(scenario, table), survey)
        elif any(map(is_tracker_sheet, tables)):
            tracker_tables += tables
        else:
            raise InputError(
                f"{path}: neither a tracker sheet (Plant ID with Coordinates, or with Status and capacities) nor a "
                f"fleet table ({', '.join(fleet_csv.REQUIRED)}). Check its header, or give another file."
            )
    if tracker_tables:
        read_tracker(scenario, tracker_tables, survey)


def _add_rows(scenario: Scenario, listed: Sequence[Listed], survey: Survey) -> None:
    for item in listed:
        check_row(scenario, item)
        row = item.row
        tally = survey.construction if (row.start_year or 0) > scenario.start_year else survey.operating
        tally.plant_ids.add(row.plant_id)
        tally.add(scenario.technologies[row.technology].product, row.technology, row.capacity_mt * 1000)
    survey.listed += listed
    survey.rows_read += len(listed)
    survey.rows_used += len(listed)
    if undated := sum(not (item.row.start_year or item.row.renovated_year) for item in listed):
        survey.notes.append(f"Furnace groups with no start year, spread over one lifetime: {undated:,}.")
