"""What has been understood of a user's files, whether or not a run may go on with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...days import Day
from ...errors import InputError, understood
from ...instance import Instance
from ...questions import Findings, describe, note
from ...scenario import length_unit
from ...values.conversion import Units
from ...values.periods import Horizon, one_offs
from ...values.units import Unit
from .own_units import Measured
from .parts import Parts


@dataclass(frozen=True)
class CostBasis:
    """A solution's cost is in `unit`, and has the share `spread` of each cost that is paid once.

    `once` has those in full, by the depot's id and the field, after which `:` names a size.
    `load` is the demands' unit, if they name one.
    """

    unit: Unit = Unit()  # noqa: RUF009  it cannot be changed
    horizon: Horizon | None = None
    spread: float = 1.0
    once: Mapping[tuple[str, str], float] = field(default_factory=dict)
    load: str = ""


@dataclass(frozen=True)
class Understanding:
    """With open questions its instance is only a guess, and after an `error` there is none.

    `dates` are those of a history, for which the instance's days stand.
    """

    findings: Findings
    instance: Instance | None = None
    costs: CostBasis = field(default_factory=CostBasis)
    dates: Sequence[Day] = ()
    error: InputError | None = None

    def settled(self, tell: bool = True) -> Instance:
        self.findings.require_answers(self.error)
        for line in self.findings.notes if tell else ():
            understood.info("%s", line)
        assert self.instance
        return self.instance


def cost_basis(
    parts: Parts, measured: Measured, units: Units, horizon: Horizon | None
) -> CostBasis:
    once, calendar = dict[tuple[str, str], float](), units.calendar
    paid_once = one_offs(measured.in_use) if horizon else []
    for site, row in ((whole, part) for whole in parts.sites for part in (whole, *whole.sizes)):
        for own in (own for own in row.figures if own in paid_once):
            key = site.plain["id"], own.key + (f":{row.size}" if row is not site else "")
            once[key] = once.get(key, 0) + row.figures[own]
    if horizon and not once:
        note("no cost is paid only once, so the horizon is not used")
    money = measured.money[0].unit.of if measured.money else None
    unit = Unit(money, calendar.payment if calendar.runs else None)
    load = units.load.name if units.load.scale == 1 else ""
    return CostBasis(unit, horizon, float(calendar.spread), once, load)


def tell_units(instance: Instance, costs: CostBasis) -> None:
    length, time = length_unit(instance), instance.time_unit
    way = "straight lines" if instance.matrix is None else "distances"
    facts = [f"{way} in {length}" if length else "", f"times in {time}" if time else ""]
    if instance.depends_on_time and instance.time_matrix is None:
        unit = f" {length}/{time}" if length and time else ""
        facts.append(f"a speed of {instance.limits.speed:.4g}{unit}")
    facts.append(f"the routes run {instance.periods:g} times" if instance.periods != 1 else "")
    facts.append(f"costs in {costs.unit}" if costs.unit else "")
    facts.append(f"one-off costs spread over {costs.horizon}" if costs.once else "")
    if any(facts):
        describe(", ".join(filter(None, facts)))
