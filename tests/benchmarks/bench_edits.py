"""The Python time after each common edit in each template: every xlmort call that a host would then make.

Each edit is made to the workbook as it opens, on its sample data, with the caches as opening it leaves them.
"""

from tests.benchmarks.edits import EDITS, recorded_calls
from tests.benchmarks.timing import Figure, within
from xlmort.functions.machinery.cache import clear_caches
from xlmort.hosts.headless.calculation import Calculation
from xlmort.hosts.new_workbook import new_workbook
from xlmort.workbooks.templates import NAMES

LIMIT = 0.3


def figures():
    for template in NAMES:
        clear_caches()
        package = new_workbook(template).package
        sheet = Calculation(package)
        sheet.run()
        for name, value in EDITS[template].items():
            cell, spent = package.locate(name), {}
            before = sheet.value(cell)
            sheet.set_value(cell, value)
            calls = recorded_calls(sheet.run, spent)
            if faults := sheet.faults():
                raise RuntimeError(f"{template}, {name}: {faults[0]}")
            figure = within(f"{template}: {name} ({len(calls)} calls)", sum(spent.values()), LIMIT)
            most = "" if figure.met else f", most of all in {max(spent, key=spent.get)}"
            yield Figure(figure.task, figure.measured + most, figure.target, figure.met)
            sheet.set_value(cell, before)
            sheet.run()
