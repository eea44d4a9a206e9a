"""Which frozen results lie behind each cell of a shared copy, through any chain of the formulas that remain."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from xlmort.xlsx.addresses import Area
from xlmort.xlsx.references import References
from xlmort.xlsx.worksheet import StoredFormula


class Lineage:
    """`frozen` gives each frozen range a number, by which it is known."""

    def __init__(self, references: References, frozen: Mapping[Area, int], remaining: Iterable[StoredFormula]) -> None:
        self._behind: dict[Area, frozenset[int]] = {area: frozenset([number]) for area, number in frozen.items()}
        self._frozen = frozen
        readers: dict[Area, list[Area]] = defaultdict(list)
        for formula in remaining:
            self._behind[formula.area] = frozenset()
            for _, cells in references.precedents(formula.text, formula.area.sheet):
                if isinstance(cells, Area):
                    readers[cells].append(formula.area)
        self._singles: dict[str, list[Area]] = defaultdict(list)
        self._ranges: dict[str, list[Area]] = defaultdict(list)
        for area in self._behind:
            (self._singles if area == area.cell() else self._ranges)[area.sheet].append(area)

        read_as: dict[Area, list[Area]] = defaultdict(list)
        for cells in readers:
            for area in self._within(cells):
                read_as[area].append(cells)
        passed_on: dict[Area, frozenset[int]] = defaultdict(frozenset)
        changed = list(frozen)
        while changed:
            area = changed.pop()
            for cells in read_as[area]:
                if news := self._behind[area] - passed_on[cells]:
                    passed_on[cells] |= news
                    for reader in readers[cells]:
                        self._behind[reader] |= news
                    changed += readers[cells]

    def _within(self, cells: Area) -> Iterator[Area]:
        yield from filter(cells.meets, self._ranges[cells.sheet])
        if cells != cells.cell():
            yield from filter(cells.meets, self._singles[cells.sheet])
        elif cells in self._behind:
            yield cells

    def behind(self, cells: Area) -> list[int]:
        """The frozen results that these cells hold, or are calculated from."""
        return sorted(frozenset().union(*(self._behind[area] for area in self._within(cells))))

    def followers(self) -> dict[tuple[int, ...], list[Area]]:
        """The formulas that rest on frozen results, by those results. Neighbours in a column are joined."""
        groups: dict[tuple[int, ...], list[Area]] = defaultdict(list)
        for area in sorted(self._behind, key=lambda area: (area.sheet, area.column, area.row)):
            if self._behind[area] and area not in self._frozen:
                group = groups[tuple(sorted(self._behind[area]))]
                if group and group[-1].part(group[-1].height, height=area.height) == area:
                    group[-1] = group[-1].part(height=group[-1].height + area.height)
                else:
                    group.append(area)
        return groups
