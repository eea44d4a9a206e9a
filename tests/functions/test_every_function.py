"""What holds for every function in the registry."""

import os
import pickle
import subprocess
import sys

import pytest

from xlmort import InputError
from xlmort.data.cells import CellError
from xlmort.functions.host_call import host_call
from xlmort.functions.machinery.examples import example_arguments
from xlmort.functions.machinery.registry import REGISTRY

every_function = pytest.mark.parametrize("function", REGISTRY.values(), ids=list(REGISTRY))


@every_function
def test_help_fits_the_insert_function_dialog(function):
    for text in (function.summary, *(parameter.help for parameter in function.parameters)):
        assert 10 < len(text) <= 255, text
        assert text.endswith("."), text


@every_function
def test_the_example_gives_plain_cells_and_no_error(function):
    result = function.run_example()
    rows = result if isinstance(result, list) else [[result]]
    assert len({len(row) for row in rows}) == 1
    assert {type(cell) for row in rows for cell in row} <= {int, float, str, bool}


@every_function
def test_a_blank_or_an_error_in_a_required_argument_is_refused_by_name(function):
    arguments = example_arguments(function.example)
    required = [p for p in function.parameters if p.required and not p.reader.takes_anything]
    for parameter in required:
        for bad in (None, CellError("#N/A")):
            with pytest.raises(InputError, match=f"^{function.name}: {parameter.name} "):
                function(**{**arguments, parameter.name: bad})
    assert set(arguments) >= {parameter.name for parameter in required}


@every_function
def test_a_host_gets_the_same_cells_as_python(function):
    arguments = example_arguments(function.example)
    expected = function.run_example()
    cells = host_call(function.name, [arguments.get(parameter.name) for parameter in function.parameters])
    assert cells == (expected if isinstance(expected, list) else [[expected]])


FRESH_CALLS = """
import os, pickle, sys
import xlmort.functions
assert not {"scipy", "statsmodels", "xlwings", "xlmort.models.fit"} & set(sys.modules)
import scipy.interpolate, scipy.optimize, scipy.stats, statsmodels.tsa.api  # once, to save each child the time
for name, arguments in pickle.load(sys.stdin.buffer):
    if not os.fork():
        try:
            getattr(xlmort.functions, name)(**arguments)
        except Exception as error:
            print(name, repr(error), flush=True)
        os._exit(0)
    os.wait()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_the_import_is_light_and_each_function_works_as_the_first_one_called():
    calls = pickle.dumps([(name, example_arguments(function.example)) for name, function in REGISTRY.items()])
    run = subprocess.run([sys.executable, "-c", FRESH_CALLS], input=calls, capture_output=True, check=True)
    assert run.stdout == b""
