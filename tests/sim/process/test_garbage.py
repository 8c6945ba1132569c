"""The collector is paused where work enters, and left as it was found."""

import gc
import inspect
import pickle

import pytest

import sim
from sim.process.garbage import entry_point


def test_it_is_paused_during_the_work_and_runs_again_after_a_fault():
    assert not entry_point("run", gc.isenabled)() and entry_point("serve", gc.isenabled)()
    with pytest.raises(sim.InputError):
        sim.run("no such scenario")
    assert gc.isenabled()


def test_a_callers_own_pause_lasts():
    assert not entry_point("run", lambda: (entry_point("run", gc.isenabled)(), gc.isenabled())[1])()


@pytest.mark.parametrize("name", sim.__all__)
def test_a_public_name_can_be_sent_to_another_process(name):
    assert pickle.loads(pickle.dumps(getattr(sim, name))) is getattr(sim, name)


def test_a_public_function_keeps_its_signature_and_help():
    assert "until" in inspect.signature(sim.run).parameters and sim.run.__doc__.startswith("Simulate")
