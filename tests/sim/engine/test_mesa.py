"""The agents are Mesa's: its sets hold the living, and its tools work on the model."""

import gc
import weakref

import mesa

import sim
from agents.furnace_group import FurnaceGroup
from agents.indi import CountryGroup
from agents.plant import Plant
from tests.fixtures.logs import BUSY


def test_the_agent_sets_hold_the_living_and_no_others():
    model, ever = sim.Model(BUSY), {}
    while model.running:
        model.step()
        state = model.state
        living = [furnace for furnace in state.furnaces.values() if furnace.status != "closed"]
        assert model.agents_by_type[FurnaceGroup].get("id") == [furnace.id for furnace in living]
        assert set(model.agents_by_type[Plant].get("id")) == {f.plant_id for f in living} | state.prospects.keys()
        assert set(model.agents) == {model.indi, *model.furnace_groups, *model.plants, *model.plant_groups}
        for agent in model.agents:
            assert ever.setdefault(agent.unique_id, agent) is agent
    gone = {type(agent) for agent in ever.values() if agent not in model.agents}
    assert {FurnaceGroup, Plant} <= gone and CountryGroup in set(map(type, ever.values()))


def test_stepping_the_model_writes_the_log_and_tables_of_a_run(whole, tmp_path):
    model = sim.Model(BUSY, out=tmp_path)
    model.run_model()
    for name in ("events.jsonl", "summary.csv"):
        assert (tmp_path / name).read_bytes() == (whole.folder / name).read_bytes()
    assert model.datacollector.get_model_vars_dataframe().steel_mt.tolist() == whole.summary.steel_mt.tolist()


def test_a_collector_of_ones_own_reads_the_agents():
    model = sim.Model("tiny")
    collector = mesa.DataCollector(agenttype_reporters={FurnaceGroup: {"id": "id", "output_t": "output_t"}})
    model.step()
    collector.collect(model)
    made = collector.get_agenttype_vars_dataframe(FurnaceGroup)
    assert made.index.is_unique
    assert made.output_t.sum() == sum(books.output_t for books in model.state.operations.values()) > 0


def test_batch_run_gives_each_runs_last_year(tmp_path):
    settings = ["carbon.price_usd_t=0", "carbon.price_usd_t=300"]
    rows = mesa.batch_run(sim.Model, {"source": "tiny", "until": 2028, "settings": settings}, display_progress=False)
    for number, (row, setting) in enumerate(zip(rows, settings, strict=True)):
        last = sim.run("tiny", out=tmp_path / str(number), until=2028, settings=[setting], report=False).tables.summary
        assert (row["year"], row["steel_price_usd_t"]) == (2028, last[-1].steel_price_usd_t)


def test_a_model_given_up_leaves_nothing_behind():
    model = sim.Model("tiny")
    model.step()
    folder, alive = model.journal.path.parent, weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None and not folder.exists()
