"""The tables of docs/contributing/performance.md: what each benchmark shows, and the limit that a figure must keep."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.measure import Values


class Row(NamedTuple):
    label: str
    shown: str  # a format of the benchmark's values; a part between semicolons is left out if one of its own is None
    limit: float | None = None  # the most that the first of those values may be


def table(name: str, rows: Sequence[Row], values: Values) -> tuple[str, bool]:
    """In Markdown, and whether every figure that could be measured keeps its limit."""
    has_limits, passed = any(row.limit is not None for row in rows), True
    lines = [f"| `{name}` | Measured |" + " Limit |" * has_limits, "|---|---|" + "---|" * has_limits]
    for label, shown, limit in rows:
        known = [part for part in shown.split("; ") if all(values[field] is not None for field in _fields(part))]
        first = values[_fields(shown)[0]]
        missed = limit is not None and first is not None and not first <= limit
        cell = ("; ".join(known).format_map(values) or "Not measured") + " **miss**" * missed
        lines.append(f"| {label} | {cell} |" + (" |" if limit is None else f" {limit:.3g} |") * has_limits)
        passed &= not missed
    return "\n".join(lines), passed


def _fields(shown: str) -> list[str]:
    return re.findall(r"{(\w+)", shown)


def _solve(name: str) -> str:
    return f"{{{name}:.2f}} yardsticks; {{{name}_s:.2f}} s"


def _engine(name: str) -> Row:
    result = f"{{{name}_gap:+z.2%}} on the cost of `hubs`, {{{name}_unmet:z.2%}} of demand unmet"
    return Row(f"`300 5`, cold, on `{name}`", f"{_solve(name)}; {{{name}_mb:.0f}} MB; {result}")


def _spread(name: str, sign: str = "+") -> str:
    return f"{{{name}:{sign}.2%}}, from {{{name}_least:{sign}.2%}} to {{{name}_most:{sign}.2%}}"


TABLES = {
    "world": (
        Row(
            "The run: the median of five", "{yardsticks:.1f} yardsticks; {cpu_s:.1f} s; {wall_s:.1f} s of wall time", 31
        ),
        Row("Its peak memory", "{peak_mb:.0f} MB", 500),
        Row("`export --format xlsx`", "{export:.2f} of the run", 0.5),
        Row("`steel-iq`", "{plain:.2f} times the run; {plain_mb:.0f} MB"),
        Row("`risk-averse`", "{averse:.1f} times the run; {averse_mb:.0f} MB", 3),
        Row(
            "Ten times the stand-in fleet, with demand, supply and limits to match",
            "{tenfold_time:.1f} times the time",
            10,
        ),
        Row("Its peak memory", "{tenfold_memory:.1f} times", 10),
        Row(
            "`effect world eu-cbam`: six pairs on two workers",
            "{effect:.0f} yardsticks; {effect_s:.0f} s",
            340,
        ),
        Row("Its wall time", "{effect_wall:.2f} of that; {effect_wall_s:.0f} s", 0.65),
        Row("`--help`, against importing Mesa and Pyomo", "{help:.2f}", 1 / 3),
        Row("`check scenarios/tiny.yaml`, against the same", "{check:.2f}", 1 / 3),
    ),
    "stages": (
        Row("Imports", "{imports:.0%}"),
        Row("Inputs, and the fit without its solves", "{inputs:.0%}"),
        Row("Building the market, and its audit and events", "{market:.0%}"),
        Row("Solver", "{solver:.0%}"),
        Row("Expectations and books", "{books:.0%}"),
        Row("Decisions", "{decisions:.0%}"),
        Row("Log and propagation", "{log:.0%}"),
        Row("Tables", "{tables:.0%}"),
    ),
    "replay": (
        Row("The run", "{wall_s:.0f} s of wall time; {peak_mb:.0f} MB"),
        Row("Its log", "{log_mb:.0f} MB", 82),
        Row("Its report, and its whole folder", "{report_mb:.1f} MB and {folder_mb:.0f} MB"),
        Row("`replay --json`", "{replay:.1f}% of the run", 10),
        Row("`replay --out`", "{tables:.0f}% of the run"),
        Row("`verify`", "{verify:.0f}% of the run"),
        Row("`report`", "{report:.0f}% of the run"),
    ),
    "market": (
        Row("`1000 2`, cold, on `hubs`", _solve("cold"), 4),
        Row("Its peak memory", "{cold_mb:.0f} MB", 400),
        Row("`1000 2`, a warm year with prices and propagation", _solve("warm") + "; {warm_mb:.0f} MB"),
        Row("`300 5`, cold, on `hubs`", _solve("hubs") + "; {hubs_mb:.0f} MB"),
        _engine("reference"),
        _engine("clustered"),
    ),
    "engines": (Row("A whole run of one year on `reference`", "{times:.0f} times `hubs`, with {furnaces} furnaces"),),
    "clustered": (
        Row("Audit violations", "{violations}"),
        Row("Unmet demand", _spread("unmet", "")),
        Row("Cost gap, total", _spread("gap")),
        Row("Cost gap, per tonne delivered", _spread("gap_a_tonne")),
        Row("Time", "{times:.1f} times that of `hubs`"),
    ),
    "ensemble": (
        Row("Two workers against one, wall time", "{ratio:.2f}; {two_s:.0f} s against {one_s:.0f} s", 0.65),
        Row("Tables that differ between the two", "{differing}", 0),
        Row("A member", "{member_s:.0f} s; {member_mb:.0f} MB; a log of {log_mb:.0f} MB gzipped"),
    ),
    "soak": (Row("Failures and notices in small ensembles, each on a new cluster", "{notices} in {count}", 0),),
    "budgeting": (
        Row("LOGOS's cases in one process", "{yardsticks:.0f} yardsticks; {cpu_s:.0f} s", 300),
        Row("Those that miss their optimum", "{wrong} of {cases}", 0),
        Row("One company's choice: expected value, CVaR, robust", "{Expected:.1f}, {Cvar:.1f} and {Robust:.1f} ms"),
    ),
    "dashboard": (
        Row("Redraw after a move of the year slider: each tab's median wall time", "{least_s:.1f} to {most_s:.1f} s"),
        Row("The slowest redraw", "{slowest_s:.1f} s"),
    ),
}
AGAINST = (
    Row("This checkout", "{this_s:.2f} s; {this_mb:.0f} MB"),
    Row("The other", "{other_s:.2f} s; {other_mb:.0f} MB"),
    Row("This over the other: the median of five pairs", "{ratio:.3f}, from {least:.3f} to {most:.3f}"),
)
