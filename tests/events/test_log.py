import gzip
import hashlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from events import codec, log, upcasting
from events.errors import DamagedLogError, InputError, LogError
from events.journal import Journal
from events.log import LogReader
from tests.fixtures.logs import FORKED_AT, STORED, commit_ends, forged, put, stored_bytes, stored_events

DATA = stored_bytes()
ENDS = commit_ends(DATA)
HEADER_END = DATA.index(b"\n") + 1
FIRST, LAST = min(ENDS), max(ENDS)


def test_the_stored_format_1_log_opens_and_holds_every_type_of_event_of_the_first_release():
    reader = LogReader(STORED)
    kinds = {type(event) for events in reader.applied() for event in events}
    later = {kind.__name__ for kind in set(codec.EVENT_TYPES) - kinds - {type(reader.header)}}
    assert later == {
        *("PutOffRenovation", "Mothball", "Restart", "Borrow", "ListProject", "CancelProject"),
        *("EnergyBilled", "AccountsClosed", "SitePassedOver", "ModelChanged"),
    }
    assert (reader.format, reader.state.year) == (1, LAST)


def test_the_digest_is_the_sha256_of_the_unpacked_file():
    reader = LogReader(STORED)
    reader.replay()
    assert reader.chain.sha256 == hashlib.sha256(DATA).hexdigest()


def test_events_survive_the_codec():
    events = codec.decode(DATA)
    assert codec.decode(codec.encode(events, 0)) == events


def test_leaving_refusals_out_changes_no_state():
    whole = LogReader(STORED)
    for _ in whole.applied():
        assert LogReader(STORED).replay(whole.state.year) == whole.state


def test_a_year_that_the_log_lacks_is_refused():
    with pytest.raises(InputError, match=f"no year {LAST + 1}; the log holds {FIRST} to {LAST}"):
        LogReader(STORED).replay(LAST + 1)


@given(st.integers(HEADER_END, len(DATA)))
def test_a_year_without_its_commit_did_not_happen(tmp_path, cut):
    committed = [year for year, end in ENDS.items() if end - 1 <= cut]
    assert LogReader(put(tmp_path, DATA[:cut])).replay().year == max(committed, default=FIRST - 1)


def test_a_newer_format_is_refused_by_name(tmp_path):
    with pytest.raises(LogError, match="has format 7") as refusal:
        LogReader(put(tmp_path, DATA.replace(b'"format":1', b'"format":7', 1)))
    assert not isinstance(refusal.value, DamagedLogError)


def test_an_older_format_is_upcast_but_not_continued(tmp_path, monkeypatch):
    today = LogReader(STORED).replay()
    old = stored_events()
    for event in old:
        if event["type"] == "GroupFounded":
            event["cash_usd"] = event.pop("treasury_usd")
    data = forged(old, digests=False)
    path = put(tmp_path, data[: commit_ends(data)[LAST]])
    for module in ("events.log", "events.journal"):
        monkeypatch.setattr(f"{module}.FORMAT", 2)
    monkeypatch.setitem(
        upcasting.STEPS, 1, lambda event: event | {"treasury_usd": event["cash_usd"]} if "cash_usd" in event else event
    )
    assert LogReader(path).replay() == today
    with pytest.raises(LogError, match="format 1 can be read, but not continued"):
        Journal.reopen(put(tmp_path, data[: commit_ends(data)[FIRST]]))


def test_every_older_format_has_its_upcasting_step():
    assert sorted(upcasting.STEPS) == list(range(1, log.FORMAT))


def test_another_kind_of_file_is_bad_input_and_not_damage(tmp_path):
    (tmp_path / "summary.csv").write_text("year,steel_mt\n2025,1\n", encoding="utf-8")
    with pytest.raises(LogError, match="not a Heatlog log") as refusal:
        LogReader(tmp_path / "summary.csv")
    assert not isinstance(refusal.value, DamagedLogError)


def test_cut_gzip_data_is_damage(tmp_path):
    with pytest.raises(DamagedLogError, match="gzip"):
        LogReader(put(tmp_path, STORED.read_bytes()[:-200])).replay()


def test_events_that_do_not_lead_to_the_committed_state_are_damage(tmp_path):
    events = stored_events()
    next(event for event in events if event["type"] == "GroupFounded")["treasury_usd"] += 1
    with pytest.raises(DamagedLogError, match="do not lead to the state"):
        LogReader(put(tmp_path, forged(events, digests=False))).replay()


def test_a_second_writer_is_refused_and_readers_are_not(tmp_path):
    path = put(tmp_path, DATA[: ENDS[FIRST]])
    with Journal.reopen(path):
        with pytest.raises(LogError, match="another process is writing"):
            Journal.reopen(path)
        assert LogReader(path).replay().year == FIRST
    Journal.reopen(path).close()


def test_a_log_is_never_overwritten(tmp_path):
    path = put(tmp_path, DATA)
    with pytest.raises(LogError, match="never overwritten"):
        Journal.start(path, LogReader(path).header)
    assert path.read_bytes() == DATA


def test_a_closed_journal_writes_nothing(tmp_path):
    journal = Journal.reopen(put(tmp_path, DATA[: ENDS[FIRST]]))
    journal.close()
    with pytest.raises(LogError, match="closed"):
        journal.commit()
    assert journal.path.read_bytes() == DATA[: ENDS[FIRST]]


def test_reopening_never_cuts_a_year_whose_commit_has_any_byte_damaged(tmp_path):
    sound = DATA[: ENDS[FIRST]]
    for at in range(sound.rindex(b"\n", 0, -1), len(sound)):
        for byte in b"x\n":
            if (damaged := sound[:at] + bytes([byte]) + sound[at + 1 :]) != sound:
                with pytest.raises(DamagedLogError, match=f"year {FIRST}"):
                    Journal.reopen(put(tmp_path, damaged))
                assert (tmp_path / "events.jsonl").read_bytes() == damaged


@pytest.mark.parametrize("tail", [b'{"seq":9', b"\0" * 300, b"rubbish\nand more"])
def test_reopening_cuts_what_follows_the_last_commit(tmp_path, tail):
    path = put(tmp_path, DATA[: ENDS[FIRST]] + tail)
    Journal.reopen(path).close()
    assert path.read_bytes() == DATA[: ENDS[FIRST]]


@pytest.mark.parametrize("end", [HEADER_END, ENDS[FIRST], DATA.index(b"\n", ENDS[FORKED_AT - 1]) + 1, len(DATA)])
def test_a_whole_line_that_lacks_only_its_newline_is_kept(tmp_path, end):
    path = put(tmp_path, DATA[: end - 1])
    with Journal.reopen(path) as journal:
        assert path.read_bytes() == DATA[:end]
        assert journal.chain.sha256 == hashlib.sha256(DATA[:end]).hexdigest()


def test_a_fork_whose_new_inputs_are_torn_does_not_follow_its_parent(tmp_path):
    with pytest.raises(DamagedLogError, match=f"year {FORKED_AT}"):
        Journal.reopen(put(tmp_path, DATA[: ENDS[FORKED_AT - 1] + 100]))


def test_a_gzipped_log_is_never_written_to(tmp_path):
    path = tmp_path / "events.jsonl.gz"
    path.write_bytes(packed := gzip.compress(DATA[: ENDS[FIRST] + 50]))
    with pytest.raises(LogError, match="gzip -d"):
        Journal.reopen(path)
    assert path.read_bytes() == packed


def test_a_read_only_folder_is_named_and_its_log_left_alone(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr("filelock.FileLock.acquire", refuse)
    path = put(tmp_path, DATA[:-500])
    with pytest.raises(LogError, match="read-only"):
        Journal.reopen(path)
    assert path.read_bytes() == DATA[:-500]


def test_every_line_has_its_seq_year_and_type():
    for seq, line in enumerate(DATA.splitlines()):
        event = json.loads(line)
        assert event["seq"] == seq and FIRST <= event["year"] <= LAST and event["type"]


@pytest.mark.parametrize(("limit", "filler"), [("LINE_BYTES", b"x"), ("YEAR_BYTES", b"\n")])
def test_a_line_or_a_year_past_its_limit_is_refused_before_it_fills_the_memory(tmp_path, monkeypatch, limit, filler):
    monkeypatch.setattr(log, limit, 2_000_000)
    (tmp_path / "events.jsonl.gz").write_bytes(gzip.compress(DATA + filler * 3_000_000))
    with pytest.raises(LogError, match="longer than the limit of 2 MB") as refusal:
        LogReader(tmp_path).replay()
    assert not isinstance(refusal.value, DamagedLogError)
