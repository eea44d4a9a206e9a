"""`python -m xlmort`."""

from xlmort.cli import main

main()
