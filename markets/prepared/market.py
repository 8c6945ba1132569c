"""A checked case with what every engine derives from it, in an order that does not depend on the file's."""

import math
from functools import cached_property
from operator import attrgetter

import attrs
import msgspec

from markets.case import Case
from markets.prepared.charge_limits import ChargeLimit, LimitWeights, read_limits, weights_of
from markets.prepared.curve_validation import check_offers
from markets.prepared.geography import country_distances_km
from markets.prepared.recipes import RecipeBook, read_recipes
from markets.prepared.sites import Sites, read_sites
from markets.prepared.tariffs import TradeTerms, read_terms
from markets.prepared.validation import check_case, check_recipes, freight_tables


@attrs.frozen(eq=False, slots=False)
class Market:
    case: Case  # furnaces, suppliers and demand are sorted by id
    recipe_book: RecipeBook
    terms: TradeTerms
    unit_t: float  # the solver's unit of mass: about 1 Mt for the world, and a power of two so that it scales exactly
    limits: tuple[ChargeLimit, ...]

    @cached_property
    def sites(self) -> Sites:
        return read_sites(self.case, self.recipe_book, self.terms.position)

    @cached_property
    def limit_weights(self) -> LimitWeights:
        return weights_of(self.limits, self.sites)

    @property
    def noise_t(self) -> float:
        """Differences below this are the solver's rounding."""
        return 1e-6 * self.unit_t


def open_market(case: Case) -> Market:
    """The case, checked and prepared. Raises CaseError if it is malformed."""
    check_case(case)
    recipe_book = read_recipes(case)
    check_recipes(recipe_book)
    by_id = attrgetter("id")
    ordered = msgspec.structs.replace(
        case,
        furnaces=tuple(sorted(case.furnaces, key=by_id)),
        suppliers=tuple(sorted(case.suppliers, key=by_id)),
        demand=tuple(sorted(case.demand, key=by_id)),
    )
    size = math.fsum(d.quantity for d in case.demand) or math.fsum(f.capacity for f in case.furnaces) or 1.0
    unit_t = 2.0 ** min(20, round(math.log2(max(size, 1e-3) / 2000)))
    freight = freight_tables(case)
    if case.cost_per_km:
        # Prices are by country, so the pricing solve needs a matrix even where flows pay from site to site.
        km = country_distances_km(ordered)
        freight |= {name: rate * km for name, rate in case.cost_per_km.items()}
    terms = read_terms(case, recipe_book, freight)
    market = Market(ordered, recipe_book, terms, unit_t, read_limits(ordered, recipe_book))
    check_offers(case, market.sites)
    return market
