import json
import re
from functools import reduce
from operator import getitem

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import sim
from sim.audit.rules import RULES
from tests.fixtures.logs import (
    BUSY,
    STORED,
    STORED_SUMMARY,
    commit_ends,
    first,
    forged,
    put,
    stored_bytes,
    stored_events,
)

DATA = stored_bytes()
LINES = DATA.splitlines(keepends=True)
YEARS = [json.loads(line)["year"] for line in LINES]
COMMITS = [number for number, line in enumerate(LINES) if b'"YearCommitted"' in line]
A_LINE = st.integers(0, len(LINES) - 1) | st.sampled_from([0, *COMMITS])


@st.composite
def damaged_logs(draw):
    """A log with one line changed, dropped, swapped with a later one or repeated; and the years to blame."""
    lines, at, harm = list(LINES), draw(A_LINE), draw(st.sampled_from(["change", "drop", "swap", "repeat"]))
    if harm == "change":
        line, place = lines[at], draw(st.integers(0, len(lines[at]) - 1))
        lines[at] = line[:place] + bytes([line[place] ^ draw(st.integers(1, 255))]) + line[place + 1 :]
    elif harm == "drop":
        del lines[at]
    elif harm == "swap":
        at = min(at, len(lines) - 2)
        other = draw(st.integers(at + 1, len(lines) - 1))
        lines[at], lines[other] = lines[other], lines[at]
    else:
        lines.insert(at, lines[at])
    assume(not re.search(rb'"format":[2-9]', lines[0]))  # that is a newer format, not damage
    return b"".join(lines), {YEARS[at], YEARS[at] + (harm == "repeat" and at in COMMITS)}


def readers(log, out):
    return [
        ("replay", log, "--json"),
        ("replay", log, "--out", out / "tables"),
        ("explain", log, "ruhr-bf", "--year", 2026),
        ("explain", log, "company:Rhein"),
        ("diff", STORED, log),
        ("export", log, "--format", "iamc", "--out", out / "export"),
    ]


def test_the_stored_log_verifies_and_gives_its_stored_summary(cli, stored, tmp_path):
    code, out, _ = cli("verify", STORED)
    assert code == 0 and out.splitlines()[-1] == f"Digest: {stored.digest}"
    kept = [line.split(",") for line in STORED_SUMMARY.read_text(encoding="utf-8").splitlines()]
    assert [[str(getattr(row, column)) for column in kept[0]] for row in stored.tables.summary] == kept[1:]


@pytest.mark.parametrize(
    "changes",
    [
        [],
        ["market.engine=reference", "transport.mode=per_km"],
        ["market.engine=clustered"],
        ["investment=portfolio", "market.pricing=world"],
        ["carbon.boundary=cradle_to_gate", "carbon_borders.border.export_rebate=true", "demand_mt=9"],
        ["supply.flux=null", "technologies.EAF.group_shares=[{prefix: scrap, max_share: 0.9}]"],
    ],
    ids=" ".join,
)
def test_a_run_obeys_every_conservation_rule(tmp_path, changes):
    assert sim.verify(sim.run(BUSY, settings=changes, until=2029, out=tmp_path, report=False)).faults == []


@settings(max_examples=150)
@given(damaged_logs())
def test_any_changed_dropped_swapped_or_repeated_line_fails_and_names_its_year(tmp_path, damage):
    data, years = damage
    verdict = sim.verify(put(tmp_path, data))
    assert not verdict.ok and not verdict.digest and verdict.faults[0].year in years


@settings(max_examples=15)
@given(damaged_logs())
def test_no_reader_gives_a_traceback_on_a_damaged_log(cli, tmp_path, damage):
    log = put(tmp_path, damage[0])
    code, out, _ = cli("verify", log)
    assert code == 1 and any(f"FAILED {year}" in out for year in damage[1])
    for words in readers(log, tmp_path):
        code, _, err = cli(*words)
        assert code in (0, 1) or err.startswith("error: ")


def leaves(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [path, *(difference for key, inner in items for difference in leaves(inner, (*path, key)))]


@st.composite
def nonsense(draw):
    """A sound chain over events of which one is missing, doubled, or has a senseless value."""
    events = stored_events()
    kind = draw(st.sampled_from(sorted({event["type"] for event in events} - {"YearCommitted"})))
    at = draw(st.sampled_from([number for number, event in enumerate(events) if event["type"] == kind]))
    *path, key = draw(st.sampled_from(leaves(events[at])[1:]))
    holder = reduce(getitem, path, events[at])
    like = {int: [0, -1, 10**30], float: [0.0, -1.0, 1e308], str: ["", "?"], dict: [{}], list: [[]]}
    if draw(st.integers(0, 4)):
        holder[key] = draw(st.sampled_from(like.get(type(holder[key]), [None])))
    else:
        events[at : at + 1] = [events[at]] * draw(st.sampled_from([0, 2]))
    return forged([event for event in events if event.get("type")])


@settings(max_examples=30)
@given(nonsense())
def test_no_reader_gives_a_traceback_on_nonsense_with_a_sound_chain(cli, tmp_path, data):
    log = put(tmp_path, data)
    for words in [("verify", log), *readers(log, tmp_path)]:
        code, _, err = cli(*words)
        assert code in (0, 1) or err.startswith("error: ")


def working(name):
    return lambda events: first(events, "FurnaceOperated", lambda x: name in x.get("inputs", {}))


def shipment(name):
    return lambda events: first(events, "GoodsShipped", lambda x: x["commodity"] == name)


def header(events):
    return events[0]


FORGERIES = [
    ("records", header, ("fleet", "plants", 0, "furnaces", 0, "capacity_t"), 1),
    ("records", lambda events: first(events, "Renovate"), ("investment", "npv_usd"), 10**30),
    ("records", lambda events: first(events, "Renovate"), ("investment", "technology"), "?"),
    ("demand", shipment("steel"), ("t",), 50),
    ("demand", lambda events: first(events, "MarketCleared"), ("demand_t", "BRA"), 2),
    ("supply", header, ("scenario", "supply", "ore", "capacity_mt", "BRA"), -39.9),
    ("hot_flows", working("ore"), ("outputs_t", "hot_metal"), 10),
    ("hot_flows", header, ("scenario", "market", "hot_radius_km"), -6),
    ("quotas", header, ("scenario", "regional_limits", "yard", "limit_mt"), -4.4),
    ("market_audit", lambda events: first(events, "MarketCleared"), ("violations",), ["over capacity"]),
    ("recipes", working("ore"), ("inputs", "ore", 0), 10),
    ("recipes", working("flux"), ("inputs", "flux", 0), 3),
    ("recipes", header, ("scenario", "market", "availability"), -0.6),
    ("recipes", header, ("scenario", "technologies", "BOF", "feeds", "scrap", "min_share"), 0.31),
    ("emissions", working("ore"), ("scope1_t",), 5),
    ("emissions", working("ore"), ("scope3_t",), 5),
    ("emissions", working("ore"), ("energy", "coal_t"), 5),
    ("books", working("ore"), ("revenue_usd",), 2),
    ("books", working("ore"), ("fixed_usd",), 2),
    ("books", working("ore"), ("carbon_usd",), 100),
    ("books", working("ore"), ("energy_usd",), 1000),
    ("books", lambda events: first(events, "DebtServiced"), ("debt_usd",), 2),
    ("iron_payments", working("hot_metal"), ("inputs", "hot_metal", 1), 10_000),
    ("treasuries", lambda events: first(events, "Renovate"), ("investment", "equity_usd"), 5),
    ("capacity", lambda events: first(events, "FurnaceRegistered"), ("expiry_year",), -30),
    ("build_limits", lambda events: first(events, "ChangeTechnology"), ("investment", "capacity_t"), 9_000_000),
    ("co2_storage", lambda events: first(events, "ChangeTechnology"), ("investment", "capture_t"), 9_000_000),
]


@pytest.mark.parametrize(("rule", "pick", "path", "change"), FORGERIES, ids=[f"{x[0]}-{x[2][-1]}" for x in FORGERIES])
def test_each_rule_catches_a_forgery_whose_chain_and_digests_hold(tmp_path, rule, pick, path, change):
    events = stored_events()
    event = pick(events)
    holder, key = reduce(getitem, path[:-1], event), path[-1]
    holder[key] = change if isinstance(holder, dict) and key not in holder else holder[key] + change
    faults = sim.verify(put(tmp_path, forged(events))).faults
    assert (event["year"], rule) in [(fault.year, fault.check) for fault in faults]


def test_every_rule_has_a_forgery_and_the_forger_alone_breaks_none(tmp_path):
    elsewhere = {name for name, rule in RULES.items() if rule.__module__.endswith(("curves", "limits", "plants"))}
    elsewhere |= {"company_finance", "energy_bills"}
    assert {forgery[0] for forgery in FORGERIES} == set(RULES) - elsewhere  # see the tests of the engine
    assert sim.verify(put(tmp_path, forged(stored_events()))).ok


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (DATA[: commit_ends(DATA)[2027]], "FAILED 2028 [ending]"),
        (DATA + b"{}\n", "FAILED 2032 [ending]"),
        (DATA[:-1], "FAILED 2032 [ending]"),
        (DATA[:100], "FAILED 2025 [chain]"),
        (b"", "FAILED opening [chain]"),
    ],
    ids=["short", "long", "no newline", "torn header", "empty"],
)
def test_a_log_that_is_too_short_or_too_long_fails(cli, tmp_path, data, words):
    code, out, _ = cli("verify", put(tmp_path, data))
    assert code == 1 and out.startswith(words)


def test_a_newer_format_or_a_missing_log_is_bad_input(cli, tmp_path):
    assert cli("verify", tmp_path)[0] == 2
    code, _, err = cli("verify", put(tmp_path, DATA.replace(b'"format":1', b'"format":9', 1)))
    assert code == 2 and "format 9" in err


def test_a_rerun_follows_a_fork(cli, taxed):
    code, out, _ = cli("verify", taxed.folder, "--rerun", "--json")
    assert code == 0 and json.loads(out)["rerun"] and json.loads(out)["digest"] == taxed.digest


def test_only_a_rerun_catches_forged_evidence_and_it_names_the_event(cli, whole, tmp_path):
    events = [json.loads(line) for line in whole.log.read_bytes().splitlines()]
    refusal = first(events, "Decline", lambda x: x["year"] == 2027 and x["gate"] != "growth_ban")
    refusal["gate"], events[0]["versions"]["highspy"] = "growth_ban", "0.1"
    log = put(tmp_path, forged(events))
    assert cli("verify", log)[0] == 0
    code, out, _ = cli("verify", log, "--rerun")
    assert code == 1 and out.startswith("FAILED 2027 [rerun]")
    assert f"seq {refusal['seq']}: Decline {refusal['agent_id']} has gate = growth_ban" in out
    assert "highspy 0.1 then" in out
