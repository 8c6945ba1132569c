import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from events.errors import InputError
from sim.inputs.scenario import amend, load_scenario
from sim.inputs.scenario.shapes import Keyed, Listing, Section, Selection, scenario_shape

FURNACE = "{plant_id: a, furnace_id: f, country: DEU, lat: 1, lon: 1, technology: Smelter, capacity_mt: 1}"

BAD_SETTINGS = {
    "demand=3": "unknown key. Did you mean 'demand_mt'",
    "seed": "write KEY=VALUE",
    "seed=1.5": "not a whole number",
    "finance=3": "expected a mapping",
    "market.engine=hub": "Did you mean 'hubs'",
    "demand_mt=.nan": "not a number",
    "demand_mt=.inf": "not a number",
    "demand_mt=1,500": "is ambiguous",
    "demand_mt={DEU: 1,5}": "a number with a comma",
    "demand_mt.DEU={2025: 1,5}": "a number with a comma",
    "demand_mt.DEU=-1": "outside the range 0 to 5,000",
    "demand_mt.DEU=40000": "1,000 times too large, write 40",
    "finance.cost_of_debt=5": "If it is a percentage, write 0.05",
    "tariffs.shield.usd_t=25%": "this is no fraction",
    "demand_mt.2030=1": "differs by place",
    "demand_mt.Europe.2030=1": "its countries differ",
    "demand_mt={Europe: 1, Pair: 2, DEU: null}": "equally specific",
    "supply.ore.price_usd_t={Germany: 80, NO: null}": "capacity but no price in NOR",
    "energy.gas_gj.price_usd={DEU: 5}": "no value for NOR, XAA",
    "tariffs.sheild=null": "no such entry to remove. Did you mean 'shield'",
    "tariffs.shiel.usd_t=0": "no such entry. Did you mean 'shield'",
    "tariffs.shield.origin=Germny": "Did you mean 'Germany'",
    "tariffs.shield.origin=[Ocean, not XAA]": "matches nothing",
    "tariffs.shield.origin=DEU": "no border is crossed",
    "tariffs.shield.commodity=hot": "Name its cold form, 'pig'",
    "tariffs.shield={commodity: iron, rate: 0.1}": "commodities.pig.reference_price_usd_t",
    "tariffs.shield={first_year: 2030, last_year: 2028}": "2028 is less than first_year",
    "end_year=2020": "less than start_year",
    "end_year=2300": "limit of 200 years",
    "countries.Germny={name: x, region: y, lat: 1, lon: 1}": "not a country's name or code",
    "blocs.Europe=[DEU]": "share a name but not their members",
    "blocs.Norway=[DEU, NO]": "the bloc 'Norway' and the country NOR",
    "blocs.default=[DEU]": "has a meaning of its own",
    "blocs.Pair=[DEU, Germany]": "listed twice",
    "blocs.Pair=[DEU, France]": "'FRA' is not a country of this scenario",
    "commodities.bar={product: steel, freight: bulk}": "exactly one must have 'product: steel'",
    "commodities.ore.freight=null": "needs a 'freight' class",
    "commodities.ore.freight=bulc": "Did you mean 'bulk'",
    "commodities.hot.cold=hot": "is itself hot",
    "commodities.hot.cold=ore": "another product",
    "technologies.Smelter.colour=red": "not a colour",
    "technologies.Smelter.energy.coal=1": "Did you mean 'coal_t'",
    "technologies.Smelter.switch_to.Converter=1": "makes steel, not iron",
    "technologies.Smelter.feeds.ore.outputs=[steel]": "this technology makes iron",
    "technologies.Smelter.feeds.ore.dependents.flux=1": "'flux' is not a commodity",
    "technologies.Smelter.feeds.ore.max_share=0.9": "between 0 and 0.9",
    "technologies.Smelter.group_shares=[{prefix: x}]": "no feed begins with 'x'",
    "technologies.Smelter.group_shares=[{prefix: ore, max_share: 0.5}]": "between 1 and 1",
    "technologies.Smelter.feeds.pig={ratio: 1, outputs: [hot]}": "in a circle: Smelter takes pig",
    "carbon.boundary=dirct": "Did you mean 'direct'",
    "subsidies.aid.share=0.1": "subsidies.aid.kind: is missing",
    "subsidies.aid={kind: energy}": "needs a 'carrier'",
    "subsidies.aid={kind: capex, carrier: coal_t}": "only an energy subsidy",
    "subsidies.aid={kind: debt, amount: 2}": "write 0.02",
    "subsidies.aid={kind: capex, technologies: Smeltr}": "Did you mean 'Smelter'",
    "portfolio.futures={a: {probability: 0.5}, b: {probability: 0.4}}": "add up to 0.9",
    "transport.mode=per_km": "market.engine=reference",
    "transport.distances=[{origin: DEU, destination: DEU, sea_km: 1, land_km: 1}]": "domestic_km",
    f"fleet.furnaces=[{FURNACE}, {FURNACE}]": "'f' is repeated",
}


@pytest.fixture(scope="module")
def base(tmp_path_factory, base_text):
    path = tmp_path_factory.mktemp("checks") / "base.yaml"
    path.write_text(base_text, encoding="utf-8")
    return path


@pytest.mark.parametrize("setting", BAD_SETTINGS)
def test_bad_input_is_refused_with_its_source_and_the_fix(base, setting):
    for attempt in (lambda: load_scenario(base, [setting]), lambda: amend(load_scenario(base), [setting])):
        with pytest.raises(InputError, match=re.escape(BAD_SETTINGS[setting])) as refusal:
            attempt()
        assert str(refusal.value).startswith(f"--set {setting[:100]}")


def test_a_setting_that_would_reach_no_country_is_refused(load):
    with pytest.raises(InputError, match="changes nothing"):
        load("demand_mt: {NO: 2}", "demand_mt.Europe=3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("market:\n  engin: hubs", "child.yaml:3: market.engin: unknown key. Did you mean 'engine'"),
        ("seed: 1\nseed: 2", "child.yaml:3: 'seed' is repeated from child.yaml:2"),
        ("blocs:\n  B:\n  - DEU\n  - Norwy", "child.yaml:5: blocs.B: 'Norwy' is not a country"),
        ("energy: {coal_t: null}", "base.yaml:22: technologies.Smelter.energy.coal_t: 'coal_t' is not a carrier"),
        ("technologies:\n  Smelter:\n    colour: #336699", "child.yaml:4: technologies.Smelter.colour: has no value"),
        ("market:\n\tengine: hubs", "Indent with spaces"),
        ("tariffs:\n  shield:\n    origin: *", "child.yaml:4: not valid YAML"),
        ("seed: !!python/name:os.getcwd 1", "the tag"),
        ("---\nseed: 1", "a second YAML document"),
        ("seed: &a [*a]", "has no anchor above it"),
        ("seed: " + "[" * 100, "limit of 32 levels"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)), "200,000 values"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_is_refused_by_line(load, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(text)


def test_renaming_a_technology_changes_nothing_else(base, base_text, tmp_path):
    (tmp_path / "base.yaml").write_text(base_text.replace("Smelter", "Zed"), encoding="utf-8")
    assert load_scenario(tmp_path / "base.yaml").technologies["Zed"] == load_scenario(base).technologies["Smelter"]


def fields(shape, path=()):
    yield path, shape
    if isinstance(shape, Section):
        for name, field in shape.fields.items():
            yield from fields(field.shape, (*path, name))
    elif isinstance(shape, Keyed):
        named = {"technologies": "Smelter", "feeds": "ore", "tariffs": "shield", "countries": "DEU", "supply": "ore"}
        yield from fields(shape.entry, (*path, named.get(path[-1], "hot")))
    elif isinstance(shape, Listing):
        yield from fields(shape.item, path)


def test_every_selector_is_known_to_select_something():
    assert [path for path, s in fields(scenario_shape()) if isinstance(s, Selection) and not s.refers_to] == []


WORDS = st.sampled_from(
    ["0", "1", "-1", "2030", "0.5", "null", "''", "DEU", "Europe", "not DEU", "default", "steel", "hot", "x.csv", "²"]
)
VALUES = st.recursive(
    WORDS,
    lambda inner: (
        st.lists(inner, max_size=2).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(WORDS, inner, max_size=2).map(lambda d: "{" + ", ".join(map(": ".join, d.items())) + "}")
    ),
    max_leaves=3,
)
KEYS = st.builds(
    lambda path, more: ".".join([*path, *more]),
    st.sampled_from([path for path, _ in fields(scenario_shape())]),
    st.just([]) | st.lists(WORDS, max_size=2),
)


@settings(max_examples=300)
@given(st.lists(st.builds("{}={}".format, KEYS, VALUES) | st.text(max_size=9), min_size=1, max_size=2))
def test_any_settings_give_an_input_error_or_one_scenario_by_either_road(base, texts):
    outcomes = []
    for attempt in (lambda: load_scenario(base, texts), lambda: amend(load_scenario(base), texts)):
        try:
            outcomes.append(attempt())
        except InputError:
            outcomes.append(None)
    assert outcomes[0] == outcomes[1]


@settings(max_examples=200)
@given(st.data())
def test_any_damaged_file_gives_an_input_error_or_a_scenario(base, base_text, data):
    at, cut = data.draw(st.integers(0, len(base_text))), data.draw(st.integers(0, 30))
    patch = data.draw(VALUES | st.text(max_size=3) | st.text(":-{}[]&*!|>'\"#%?<\n\t ,\\", max_size=3))
    damaged = base.with_name("damaged.yaml")
    damaged.write_text(base_text[:at] + patch + base_text[at + cut :], encoding="utf-8")
    with suppress(InputError):
        scenario = load_scenario(damaged)
        assert amend(scenario, []) == scenario
