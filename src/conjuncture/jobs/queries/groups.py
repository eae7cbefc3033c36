"""Parts of growth and of news, added up by the components' `group`."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from conjuncture.store.definitions import StoredDefinition


@dataclass(frozen=True)
class Groups:
    by_series: dict[str, str]

    @classmethod
    def of(cls, definition: StoredDefinition) -> Self:
        """A deflator or a predecessor joins the components that it serves, if they share one."""
        document = definition.document
        tables = [*document.get("leading", ()), *document.get("component", ())]
        served: defaultdict[str, set[str | None]] = defaultdict(set)
        for table in tables:
            for name in filter(None, (table.get("deflator"), *table.get("splice", ()))):
                served[name].add(table.get("group"))
        found = {name: groups.pop() for name, groups in served.items() if len(groups) == 1}
        found |= {table["series"]: table["group"] for table in tables if table.get("group")}
        return cls({name: group for name, group in found.items() if group})

    def find(self, series: str) -> str | None:
        return self.by_series.get(series.removesuffix(" (quarterly)"))

    def summed(self, parts: Mapping[str, float]) -> dict[str, float]:
        """A part with no group keeps its own name. Empty if the index has no groups."""
        sums: defaultdict[str, float] = defaultdict(float)
        for name, value in parts.items():
            sums[self.find(name) or name] += value
        return dict(sums) if self.by_series else {}
