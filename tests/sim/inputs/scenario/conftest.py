import pytest

from sim.inputs.scenario import load_scenario

BASE = """\
description: Two technologies.
start_year: 2025
end_year: 2030
countries:
  DEU: {name: Germany, region: Europe, lat: 51, lon: 7}
  NO: {name: Norway, region: Europe, lat: 60, lon: 10}
  XAA: {name: Atlantis, region: Ocean, lat: 30, lon: -30}
blocs:
  Pair: [Germany, Atlantis]
demand_mt: {default: 1, DEU: {2025: 4, 2030: 5}}
commodities:
  ore: {freight: bulk}
  hot: {product: iron, cold: pig}
  pig: {product: iron, freight: bulk}
  steel: {product: steel, freight: bulk, reference_price_usd_t: 500}
energy:
  coal_t: {price_usd: 200}
technologies:
  Smelter:
    product: iron
    feeds: {ore: {ratio: 1.5, outputs: [hot]}}
    energy: {coal_t: 0.7}
    <<: &costs {co2_t: 2, capex_usd_t: 600, renovation_share: 0.25, fixed_opex_usd_t: 40}
  Converter:
    <<: *costs
    product: steel
    feeds: {hot: {ratio: 1.1, outputs: [steel]}}
    co2_t: 0.2
supply:
  ore: {commodity: ore, capacity_mt: {NO: 20}, price_usd_t: {NO: 80}}
transport:
  freight: {bulk: {handling_usd_t: 5, sea_usd_t_1000km: 1, land_usd_t_1000km: 20}}
tariffs:
  shield: {destination: DEU, commodity: steel, usd_t: 100}
finance: {cost_of_debt: 0.05, cost_of_equity: 0.1}
"""


@pytest.fixture(scope="session")
def base_text():
    return BASE


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Load `child.yaml`, which extends the base, in a working folder with these CSV files."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "base.yaml").write_text(BASE, encoding="utf-8")

    def loaded(text="", *settings, **tables):
        (tmp_path / "child.yaml").write_text(f"extends: base.yaml\n{text}", encoding="utf-8")
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        return load_scenario("child.yaml", settings)

    return loaded
