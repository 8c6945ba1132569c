"""From the path of a LOGOS input file to its problem and its solution."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from agents.budgeting import InfeasibleError, Problem, Solution
from agents.budgeting.logos.document import MAX_CHARACTERS
from agents.budgeting.logos.reader import parse_problem
from events.errors import InputError
from sim.files.ownership import check_replaceable, opens_with
from sim.files.reading import read_text


def _print_note(notice: str) -> None:
    print(f"note: {notice}", file=sys.stderr)


def load_budget(path: Path | str, notify: Callable[[str], None] = _print_note) -> Problem:
    """The problem in a LOGOS XML file. This runs the Python modules that the file names as external constraints."""
    path = Path(path)
    return parse_problem(read_text(path, MAX_CHARACTERS), str(path), notify, modules_from=path.parent)


def check_output(output: Path, source: Path) -> None:
    """Refuse, before a long solve, an output that cannot be written or would replace an input."""
    if output.is_dir():
        raise InputError(f"{output}: this is a folder. Name a file to write with -o.")
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(f"{output}: the result would overwrite the input. Name another file with -o.")
    if output.suffix.casefold() in (".xml", ".py", ".xlsx", ".xls"):
        raise InputError(f"{output}: the result is CSV. Give -o a name that ends in .csv.")
    check_replaceable(output, opens_with(rb"[^\n]*,MaxNPV\n"))


def solve_file(path: Path, time_limit_s: float | None, mend: bool) -> tuple[Problem, Solution]:
    """Load and solve for the command line, where stdout belongs to results whatever a user's module prints."""
    with redirect_stdout(sys.stderr):
        problem = load_budget(path)
        from agents.budgeting.solver import solve  # after loading, so that a bad file is refused without Pyomo

        try:
            with _interruptible():
                solution = solve(problem, time_limit_s=time_limit_s, mend=mend)
        except InfeasibleError as error:
            raise InfeasibleError(f"{path}: {error}") from None
    if solution.status != "optimal":
        gap = "unknown" if solution.gap is None else f"{solution.gap:.3%}"
        _print_note(f"the solver stopped early, so this portfolio may not be the best. The gap is {gap}.")
    return problem, solution


@contextmanager
def _interruptible() -> Iterator[None]:
    """Let Ctrl-C end the process at once: Python's own handler would wait for HiGHS to finish."""
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
