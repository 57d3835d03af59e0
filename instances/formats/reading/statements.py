"""What the files and the flags say of the whole instance."""

from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...instance import Instance
from ...values.times import unit_named
from ..tables.columns.heading import heading_of
from ..tables.contents import Contents
from ..tables.matrix.legs import Matrix


@dataclass
class Statements:
    """`whole` is an instance of which the `tables` may replace the depots.

    `flags` are the options of `read_instance` that take the place of the files' own values.
    """

    tables: Contents
    whole: Instance | None
    flags: dict[str, Any]

    @property
    def is_formal(self) -> bool:
        """Whether a format gives each value one meaning, as our JSON and our own tables do."""
        return bool(self.whole) or "format" in self.tables.settings.values

    def in_file(self, key: str, default: Any = "") -> Any:
        if self.whole:
            return getattr(self.whole if hasattr(self.whole, key) else self.whole.limits, key)
        return self.tables.settings.values.get(key, default)

    def is_given(self, key: str) -> bool:
        """Also at its default of 1."""
        return key in self.flags or key in self.tables.settings.values or self.in_file(key, 1) != 1

    @property
    def time_unit(self) -> str:
        """That of the times which name none."""
        return unit_named(self.in_file("time_unit") or self.flags.get("time_unit", ""))

    def length_in_files(self, matrix: Matrix | None) -> str:
        if matrix and (matrix.unit or self.whole):
            return matrix.unit
        tables = (table for table in self.tables.sites if "x" in table.columns and not matrix)
        units = {heading_of(table.header[table.columns["x"]]).unit for table in tables}
        if len(names := {unit.name for unit in units if unit.kind == "length"}) > 1:
            raise InputError(f"the coordinates are in both {' and '.join(sorted(names))}")
        return str(self.in_file("distance_unit") or "".join(names))

    def length_unit(self, matrix: Matrix | None) -> str:
        rule = self.whole.distance if self.whole else ""
        round_earth = rule == "great-circle" or (not self.whole and "lat" in self.tables.axes)
        if self.flags.get("distance") == "great-circle" or (round_earth and not matrix):
            return "km"
        return self.flags.get("distance_unit") or self.length_in_files(matrix)
