"""What a source of plants yields: its furnace rows, and an account of every row that it held."""

from collections import Counter

import attrs

from sim.inputs.fleet.plants import Listed


@attrs.define
class Tally:
    """Plants and their capacity in kt a year, as the source states them."""

    plant_ids: set[str] = attrs.Factory(set)
    product_kt: dict[str, float] = attrs.Factory(lambda: {"steel": 0.0, "iron": 0.0})
    label_kt: dict[str, float] = attrs.Factory(dict)  # by the source's own name for a route or technology

    def add(self, product: str, label: str, kt: float) -> None:
        self.product_kt[product] += kt
        self.label_kt[label] = self.label_kt.get(label, 0.0) + kt


@attrs.define
class Inventory:
    """A fleet's rows and tallies, which each reader adds to."""

    listed: list[Listed] = attrs.Factory(list)
    announced: list[Listed] = attrs.field(factory=list, kw_only=True)
    operating: Tally = attrs.Factory(Tally)
    construction: Tally = attrs.Factory(Tally)
    rows_read: int = 0
    rows_used: int = 0
    skipped: Counter[str] = attrs.Factory(Counter)  # rows, by reason
    notes: list[str] = attrs.Factory(list)
    release: str | None = None  # the tracker's name and date, where a tracker file was read

    def all_notes(self) -> tuple[str, ...]:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in sorted(self.skipped.items()))
        skipped = [f"Rows skipped, of {self.rows_read:,}: {reasons}."] if reasons else []
        return (*skipped, *self.notes)
