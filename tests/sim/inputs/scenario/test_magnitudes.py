import pytest

import sim
from sim.inputs.scenario.files import bundled
from sim.inputs.scenario.magnitudes import doubts


def doubted(name, *settings):
    scenario = sim.load_scenario(name, settings)
    return doubts(scenario, sim.load_fleet((), scenario))


@pytest.mark.parametrize("name", bundled())
def test_no_bundled_scenario_is_doubted(name):
    assert doubted(name) == []


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("demand_mt.DEU=3000", "DEU asks for 3,000 Mt in 2025 and has 5 Mt"),
        ("demand_mt.BRA.2035=2000", "BRA asks for 2,000 Mt in 2035"),
        ("demand_mt.USA=0.004", "USA asks for 0.004 Mt"),
        ("demand_mt=3000", "all countries ask for 9,000 Mt in 2025 and have 12 Mt"),
        ("energy.electricity_mwh.price_usd.DEU=0.1", "energy.electricity_mwh.price_usd: 0.1 in DEU"),
        ("energy.gas_gj.price_usd=5000", "costs DRI 50,000.00 USD"),
    ],
)
def test_a_value_a_thousand_times_off_is_named(setting, said):
    (doubt,) = doubted("tiny", setting)
    assert said in doubt


def test_no_demand_in_one_country_and_free_energy_are_not_doubted():
    assert doubted("tiny", "demand_mt.BRA=0", "energy.gas_gj.price_usd=0") == []


def test_check_run_and_fork_all_warn(cli, tmp_path):
    slip = ("--set", "demand_mt.DEU=3000")
    code, out, _ = cli("check", "tiny", *slip)
    assert code == 0 and "WARNING" in out and "DEU asks for 3,000" in out
    run = ("tiny", "--until", 2025, "--out", tmp_path / "a")
    fork = ("fork", tmp_path / "a", "--at", 2025, "--out", tmp_path / "b")
    for words in (run, fork):
        code, out, error = cli(*words, *slip, "--no-report")
        assert code == 0 and "WARNING: demand_mt: DEU" in out and "DEU asks" in error.splitlines()[0]
