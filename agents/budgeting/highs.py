"""Hand a Pyomo model to HiGHS as one matrix, quietly and repeatably."""

import math
import sys
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from attrs import frozen
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from agents.budgeting.solution import UnsolvedError
from events.errors import InputError

Options = Mapping[str, str | float | bool]

_DEFAULTS: Options = {
    "output_flag": False,
    "threads": 1,
    "random_seed": 1337,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
}
# On small models these searches for a first solution cost several times the solve. Older versions lack some.
_SMALL_MODEL: Options = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
_SMALL_COLUMNS = 150
_STATUS = highspy.HighsModelStatus


@frozen
class Run:
    """How a solve ended. If `found`, the model's variables hold the solution."""

    found: bool
    infeasible: bool = False
    timed_out: bool = False
    objective: float = math.nan
    bound: float = math.nan


def check_option(name: str, value: str | float | bool) -> None:
    """Refuse an option that HiGHS lacks, a value that it rejects, and any option that reads or writes a file."""
    if "file" in name or name.startswith("write_") or name == "solve_relaxation":
        raise InputError(f"the solver option '{name}' is not allowed here. Remove it.")
    highs = highspy.Highs()
    highs.silent()
    if not _set(highs, name, value):
        raise InputError(f"HiGHS does not take '{value}' for an option '{name}'. Correct or remove it.")


def has_option(name: str) -> bool:
    return hasattr(highspy.HighsOptions, name)


def run(model: Any, options: Options) -> Run:
    """Solve `model` with a fresh solver, so that no call depends on an earlier one."""
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None)
    except InfeasibleConstraintException:
        return Run(found=False, infeasible=True)
    if not form.columns:
        return Run(found=True, objective=0.0, bound=0.0)
    highs = _configured({**_DEFAULTS, **(_SMALL_MODEL if len(form.columns) <= _SMALL_COLUMNS else {}), **options})
    _pass_model(highs, form)
    _run(highs)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):  # every decision is bounded
        return Run(found=False, infeasible=True)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if not found and status != _STATUS.kTimeLimit:
        raise UnsolvedError(f"HiGHS found no portfolio: {highs.modelStatusToString(status)}.")
    if found:
        for variable, value in zip(form.columns, highs.getSolution().col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    objective = info.objective_function_value
    bound = info.mip_dual_bound if info.mip_node_count >= 0 else objective  # negative: no whole number was left
    return Run(found, timed_out=status == _STATUS.kTimeLimit, objective=objective, bound=bound)


def _set(highs: Any, name: str, value: str | float | bool) -> bool:
    return bool(highs.setOptionValue(name, str(value)) == highspy.HighsStatus.kOk)


def _configured(options: Options) -> Any:
    highs = highspy.Highs()
    for name, value in options.items():
        _set(highs, name, value)
    if highs.getOptionValue("output_flag")[1]:
        _set(highs, "log_to_console", False)  # the console is stdout, which belongs to results
        highs.cbLogging.subscribe(lambda event: sys.stderr.write(event.message))
    return highs


def _pass_model(highs: Any, form: Any) -> None:
    matrix = form.A.tocsc()
    sides, limits = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float)
    bounds = [variable.bounds for variable in form.columns]
    status = highs.passModel(
        len(bounds),
        len(limits),
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(form.objectives[0].sense),  # both libraries write 1 to minimise and -1 to maximise
        float(form.c_offset[0]),
        form.c.toarray()[0],
        np.array([-math.inf if lower is None else lower for lower, _ in bounds], dtype=float),
        np.array([math.inf if upper is None else upper for _, upper in bounds], dtype=float),
        np.where(sides <= 0, limits, -math.inf),
        np.where(sides >= 0, limits, math.inf),
        matrix.indptr,
        matrix.indices,
        matrix.data,
        np.array([variable.is_integer() for variable in form.columns], dtype=np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise UnsolvedError("HiGHS refused the model. Look for a number far larger than the rest.")


def _run(highs: Any) -> None:
    """HiGHS keeps one pool of threads, and refuses to run if an earlier solve sized it differently."""
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == _STATUS.kNotset:
        highs.resetGlobalScheduler(True)
        highs.run()
    if highs.getOptionValue("threads")[1] != 1:
        highs.resetGlobalScheduler(True)
