"""The order in which an effect's members go to its workers."""

from concurrent.futures import Future

from sim.ensemble import pool
from sim.ensemble.study import Member, Variant
from sim.ensemble.worker import Parcel

SECONDS = {b"base": 10, b"policy": 14}


class Clockwork:
    """An executor whose jobs take set times."""

    def __init__(self):
        self.now, self.ends, self.fits = 0, {}, []

    def submit(self, _, inputs, fit):
        self.fits.append(fit)
        self.ends[future := Future()] = self.now + SECONDS[inputs], inputs
        return future

    def wait(self, flying, return_when):
        first = min(flying, key=self.ends.get)
        self.now, inputs = self.ends[first]
        first.set_result(Parcel({}, b"", inputs))
        self.done = {first}
        return self


def test_two_workers_end_together_though_one_side_is_slower_and_each_side_is_fitted_once(monkeypatch):
    sides = [Variant(1, {}, inputs.decode(), inputs) for inputs in SECONDS]
    jobs = {Member(side, seed): (side.inputs,) for seed in range(6) for side in sides}
    monkeypatch.setattr(pool, "wait", (clock := Clockwork()).wait)
    assert {member for member, _ in pool._in_turn(clock, jobs, 2)} == set(jobs)
    assert clock.now <= 3 * (10 + 14) + 4 and clock.fits.count(b"") == 2
