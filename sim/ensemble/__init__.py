"""Many runs of one scenario: seeds crossed with varied settings, on Dask. It needs the extra `ensemble`."""

from sim.ensemble.running import Ensemble, run_ensemble

__all__ = ["Ensemble", "run_ensemble"]
