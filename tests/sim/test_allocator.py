import platform
import subprocess
import sys

import pytest

CHURN = """
import resource, sys
from sim.allocator import keep_freed_memory
if sys.argv[1:]:
    keep_freed_memory()
def new_pages():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    blocks = [b"x" * 1_000_000 for _ in range(40)]
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before
print([new_pages() for _ in range(3)][-1])
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other C libraries are left as they are")
def test_freed_memory_is_used_again_without_new_pages():
    usual, kept = (int(subprocess.check_output([sys.executable, "-c", CHURN, *words])) for words in ([], ["keep"]))
    assert kept < usual / 10
