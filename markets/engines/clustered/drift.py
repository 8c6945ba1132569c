"""Trim flows until every hub balances and every furnace's bill of materials holds. No flow ever grows."""

from collections import defaultdict

from markets.lp.solver import DUST
from markets.prepared.market import Market
from markets.prepared.recipes import ProcessRules
from markets.propagation import upstream_first
from markets.result import Flow, Node


class Drift:
    """Shortages run down the chain to demand; then what is no longer needed runs up it to the suppliers.

    An output group's inputs are only ever scaled together, so its shares hold. Each arc keeps its cost per tonne.
    """

    def __init__(self, market: Market, flows: list[Flow]) -> None:
        self.flows = [flow for flow in flows if flow.t > 0]
        self.case = market.case
        self.dust_t = DUST * market.unit_t
        methods = market.recipe_book.methods
        self.methods: dict[Node, ProcessRules] = {f.id: methods[f.process] for f in self.case.furnaces}
        self.t = [flow.t for flow in self.flows]
        self.into: dict[Node, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.out_of: dict[Node, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for i, flow in enumerate(self.flows):
            self.into[flow.target][flow.commodity].append(i)
            self.out_of[flow.source][flow.commodity].append(i)

    def settled(self) -> list[Flow]:
        nodes = [n for n in upstream_first(self.flows, self.case) if isinstance(n, int) or n in self.methods]
        charges = {node: self._carry_shortage(node) for node in nodes}
        for node in reversed(nodes):
            self._release_surplus(node, charges[node])
        return [flow.times(t / flow.t) for flow, t in zip(self.flows, self.t, strict=True) if t > self.dust_t]

    def _total(self, arcs: list[int]) -> float:
        return sum(self.t[i] for i in arcs)

    def _trim(self, arcs: list[int], most_t: float) -> None:
        if (total := self._total(arcs)) > most_t:
            for i in arcs:
                self.t[i] *= most_t / total

    def _carry_shortage(self, node: Node) -> dict[str, float]:
        """Cut a node's outflows to what its inflows allow. Gives the charge that a furnace can then run."""
        into, out_of = self.into[node], self.out_of[node]
        if node not in self.methods:
            for name, arcs in out_of.items():
                self._trim(arcs, self._total(into[name]))
            return {}
        method = self.methods[node]
        planned = {name: sum(self.flows[i].t for i in into[name]) for name in method.feeds if name in into}
        needs = _needs(method, planned)
        fill = min([1.0, *(self._total(into[item]) / t for item, t in needs.items() if t > self.dust_t)])
        charge = {name: fill * t for name, t in planned.items()}
        for outputs, recipes in method.groups.items():
            made = sum(charge.get(recipe.input, 0.0) / recipe.ratio for recipe in recipes)
            self._trim([i for name in outputs for i in out_of[name]], made)
        return charge

    def _release_surplus(self, node: Node, charge: dict[str, float]) -> None:
        """Cut a node's inflows to what its outflows need."""
        needs = {name: self._total(arcs) for name, arcs in self.out_of[node].items()}
        if method := self.methods.get(node):
            used: dict[str, float] = {}
            for outputs, recipes in method.groups.items():
                if made := sum(charge.get(recipe.input, 0.0) / recipe.ratio for recipe in recipes):
                    sold = sum(needs.get(name, 0.0) for name in outputs)
                    used |= {recipe.input: charge.get(recipe.input, 0.0) * sold / made for recipe in recipes}
            needs = _needs(method, used)
        for name, arcs in self.into[node].items():
            self._trim(arcs, needs.get(name, 0.0))


def _needs(method: ProcessRules, charge: dict[str, float]) -> dict[str, float]:
    needs: dict[str, float] = defaultdict(float)
    for name, t in charge.items():
        for item, need in method.needs[name].items():
            needs[item] += need * t
    return needs
