"""Whether work may be spread over two cores."""

import os


def may_use_two_cores() -> bool:
    """Batch systems, and Heatlog's own workers, ask for one thread."""
    return os.environ.get("OMP_NUM_THREADS") != "1"
