"""What is said of an instance once it is read: its units, and what had to be assumed."""

from ...display import at_most
from ...errors import brief, log, understood
from ...instance import Instance
from ...scenario import length_unit
from ...values.units import Unit
from .doubts import misplaced
from .parts import Parts

COSTS_IN = "costs in "  # begins the line that tells their unit


def tell_units(instance: Instance, cost: Unit) -> None:
    length, time = length_unit(instance), instance.time_unit
    way = "straight lines" if instance.matrix is None else "distances"
    facts = [f"{way} in {length}" * bool(length), f"times in {time}" * bool(time)]
    if instance.depends_on_time and instance.time_matrix is None:
        unit = f" {length}/{time}" * bool(length and time)
        facts.append(f"a speed of {instance.limits.speed:.4g}{unit}")
    facts.append(f"the routes run {instance.periods:g} times" * (instance.periods != 1))
    for line in filter(None, [", ".join(filter(None, facts)), f"{COSTS_IN}{cost}" * bool(cost)]):
        understood.info("%s", line)


def warn_of_bare_times(instance: Instance, bare: list[str], source: object) -> None:
    """`bare` names the times that have no unit, where others have chosen the instance's."""
    if bare and instance.time_unit and instance.depends_on_time:
        taken = f"{' and '.join(bare)} is taken in {instance.time_unit}"
        log.warning("%s: %s; --time-unit names another unit", source, taken)


def warn_of_misplaced(parts: Parts, geographic: bool) -> None:
    sites, doubts = parts.sites, []
    for k, doubt in sorted(misplaced(sites, geographic)):
        kind, name = type(sites[k]), sites[k].id
        place = parts.rows[kind, name].place()
        doubts.append(f"{place}: {kind.__name__.lower()} {brief(name)} {doubt}")
    for doubt in at_most(10, doubts, "{} more positions are suspect"):
        log.warning("%s", doubt)
