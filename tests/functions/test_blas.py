"""The limit on BLAS threads."""

import json
import os
import subprocess
import sys

FIRST_CALL = """
import json, os, numpy
from threadpoolctl import threadpool_info
from xlmort.functions.machinery.blas import one_thread

def threads():
    return sorted({each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"})

before = threads()
with one_thread():
    import scipy.linalg
    during = threads()
print(json.dumps([before, during, threads(), os.environ["OPENBLAS_NUM_THREADS"]]))
"""


def test_the_call_that_first_loads_scipy_has_one_thread_and_the_callers_settings_come_back():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", FIRST_CALL], env=environment)
    before, during, after, setting = json.loads(printed)
    assert (during, after, setting) == ([1], before, "2")
