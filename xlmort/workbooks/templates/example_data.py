"""Whether a table that came as an example has been replaced by the user's own."""

import math

from xlmort.workbooks import look
from xlmort.workbooks.book import Book
from xlmort.workbooks.plan import Block


def still_example(book: Book, block: Block, what: str) -> str:
    """The name of a step that is true while the numbers of a block of values add up as they did when it was built."""
    numbers = (cell for row in block.content for cell in row if isinstance(cell, int | float))
    total = book.step(f"{block}_as_built", f"Control total of the example {what}", math.fsum(numbers), look.RATE)
    return book.step(f"{block}_is_example", "  the total is unchanged", f"=ROUND(SUM({block})/{total}-1, 12)=0")
