"""Many runs of one scenario: seeds crossed with varied settings, on Dask; and the effect of a policy."""

from sim.ensemble.running import Ensemble, run_ensemble

__all__ = ["Ensemble", "run_ensemble"]
