import gc

import pytest

from tests.hosts.excel.model_excel import model_excel
from tests.hosts.excel.pywin32_stand_in import xlwings_server
from xlmort.hosts.excel.refusals import REFUSALS


@pytest.fixture(scope="module")
def server():
    with xlwings_server() as com_object:
        yield com_object


@pytest.fixture
def excel(server):
    REFUSALS.__init__()
    with model_excel(server) as model:
        gc.freeze()  # every press ends with a collection, which then has only what is new to search
        yield model
        gc.unfreeze()
