"""Commodities, energy carriers and technologies, as a scenario states them."""

from typing import Annotated, Literal, TypeAlias

from events.inputs.fleet import Record
from events.inputs.values import Value, within

Product: TypeAlias = Literal["iron", "steel"]
PRODUCTS: tuple[Product, ...] = ("iron", "steel")

Share: TypeAlias = Annotated[float, within(0, 1, "A fraction, not a percentage.")]
Co2: TypeAlias = Annotated[float, within(0, 10, "tCO2 per tonne of output.")]
EnergyUse: TypeAlias = dict[str, Annotated[float, within(0, 200, "Units of the carrier per tonne of output.")]]


class Commodity(Record, frozen=True, kw_only=True):
    """Something that is shipped. One that names a `cold` form is hot: it moves only within the hot radius."""

    product: Product | None = None  # none for a raw material
    cold: str | None = None  # the commodity that it becomes when cooled and shipped
    freight: str | None = None  # a class of `transport.freight`; every cold commodity has one
    reference_price_usd_t: Annotated[
        float | None, within(1, 5000, "Base of percentage tariffs; for iron and steel, in the first year only.")
    ] = None
    upstream_co2_t: Annotated[float, within(0, 10, "Scope 3 tCO2 per tonne, for raw materials.")] = 0.0


class Carrier(Record, frozen=True, kw_only=True):
    """A fuel or power. Its name ends in its unit, as in `electricity_mwh`."""

    price_usd: Annotated[Value, within(0, 5000, "USD per unit.")]
    indirect_co2_t: Annotated[Value, within(0, 2, "Scope 2 tCO2 per unit.")] = 0.0
    upstream_co2_t: Annotated[Value, within(0, 2, "Scope 3 tCO2 per unit.")] = 0.0


class Feed(Record, frozen=True, kw_only=True):
    """One way to make a tonne of output. Its energy and CO2 add to the technology's."""

    ratio: Annotated[float, within(0.5, 5, "Tonnes of this input per tonne of output.")]
    outputs: tuple[str, ...]  # interchangeable; a hot output implies its cold form
    min_share: Share = 0.0  # the least, by mass, among the feeds with the same outputs
    max_share: Share = 1.0  # the most, by mass, among the feeds with the same outputs
    dependents: dict[str, Annotated[float, within(0, 5, "Tonnes per tonne of this input.")]] = {}
    energy: EnergyUse = {}
    co2_t: Co2 = 0.0


class GroupShare(Record, frozen=True, kw_only=True):
    """Bounds on the share of the whole charge of the feeds whose names begin with `prefix`."""

    prefix: str  # the start of the feeds' names
    min_share: Share = 0.0  # the least, by mass
    max_share: Share = 1.0  # the most, by mass


class Reductant(Record, frozen=True, kw_only=True):
    """One of a furnace's fuels; each year it burns the cheapest. Its energy and CO2 add to the technology's."""

    energy: EnergyUse
    co2_t: Co2 = 0.0
    captured_t: Co2 = 0.0


class Technology(Record, frozen=True, kw_only=True):
    product: Product  # what it makes
    label: str = ""  # its name in reports
    colour: str = ""  # `#rrggbb` in every chart; chosen from a palette if empty
    feeds: dict[str, Feed]  # by input commodity
    group_shares: tuple[GroupShare, ...] = ()  # bounds on groups of feeds
    energy: EnergyUse = {}
    reductants: dict[str, Reductant] = {}  # fuels to choose among
    co2_t: Co2  # direct, after capture
    captured_t: Co2 = 0.0
    used_share: Share = 0.0  # of the CO2 captured: it is used, so it needs no storage and pays for none
    capex_usd_t: Annotated[Value, within(10, 10_000, "Greenfield USD per tonne of yearly capacity.")]
    renovation_share: Share  # a renovation's cost over greenfield capex
    fixed_opex_usd_t: Annotated[Value, within(0, 1000, "USD a year per tonne of capacity.")]
    learning_rate: Annotated[float, within(0, 0.5, "Fall in capex with each doubling of capacity ever built.")] = 0.0
    learning_base_mt: Annotated[float, within(0.1, 5000, "Least capacity that learning counts from.")] = 10.0
    first_year: Annotated[Value, within(1800, 2300, "First year in which it may be ordered.")] = 1800.0
    last_year: Annotated[Value, within(1800, 2300, "Last year in which it may be ordered.")] = 2300.0
    last_renovation_year: Annotated[Value, within(1800, 2300, "Last year in which it may be renovated.")] = 2300.0
    switch_to: dict[str, Annotated[float, within(0.01, 2, "Share of the new technology's greenfield capex.")]] = {}
    tags: tuple[Literal["eaf", "blast_furnace", "dri"], ...] = ()  # the summary columns that count its output
