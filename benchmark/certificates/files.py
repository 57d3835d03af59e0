"""A certificate's file: which runs can have one, how it is written, and its verdict."""

import json
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ...instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Result,
    Route,
    Solution,
    Vehicle,
    Verdict,
    check,
    load_instance,
)
from ...instances.catalog.sources import Source
from ...instances.errors import log
from ...instances.formats import native
from ...instances.formats.files import PathLike, replacing, require_writable
from ...runtime.run import Derivation

COVERED = frozenset({"fleet", "missing roads", "periods"})
SUFFIX = ".zip"
_TIME = (1980, 1, 1, 0, 0, 0)  # so that the same proof gives the same bytes


def require_covered(instance: Instance) -> None:
    if beyond := sorted(instance.features - COVERED):
        raise InputError(
            f"certificates do not cover {' and '.join(beyond)}, which {instance.name} has"
        )


class CertificateWriter:
    """Of a run's searches it keeps the last, whose scale of costs is the finest."""

    def __init__(self, instance: Instance, path: PathLike) -> None:
        require_writable(Path(path), (SUFFIX,))
        require_covered(instance)
        self._instance, self.path = instance, path
        self._derivation: Derivation | None = None

    def __call__(self, derivation: Derivation) -> None:
        self._derivation = derivation

    def write(self, result: Result) -> None:
        from .checker import HEADER, STEPS

        if result.status in ("error", "infeasible"):
            log.warning("the run has no bound to certify, so %s is not written", self.path)
            return
        with replacing(self.path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            for name, records in ((HEADER, [self._header(result)]), (STEPS, self._steps())):
                entry = zipfile.ZipInfo(name, _TIME)
                entry.compress_type = zipfile.ZIP_DEFLATED
                with archive.open(entry, "w") as file:
                    for record in records:
                        file.write(json.dumps(record, separators=(",", ":")).encode() + b"\n")

    def _header(self, result: Result) -> dict[str, Any]:
        from .checker import FORMAT

        instance, own = self._instance, self._derivation
        depots = {depot.id: k for k, depot in enumerate(instance.depots)}
        customers = {customer.id: k for k, customer in enumerate(instance.customers)}
        routes = [
            [depots[r.depot], [customers[name] for name in r.customers]] for r in result.routes
        ]
        about = {
            "format": FORMAT,
            "name": instance.name,
            "depots": list(depots),
            "customers": list(customers),
        }
        return about | {
            "routes": routes,
            "goal": own.goal if own else 0,
            "bucket": own.bucket if own else 1,
        }

    def _steps(self) -> Iterator[dict[str, Any]]:
        """With their prices in true costs."""
        from ...models.branch_price.certifying.deriving import unpriced_leaf

        if not (own := self._derivation):
            yield unpriced_leaf(len(self._instance.customers), len(self._instance.depots))
            return
        for step in own.steps():
            for key in step.keys() & {"visits", "rooms"}:
                step[key] = [_true(price, own.scale) for price in step[key]]
            for row in step.get("rows", ()):
                row["price"] = _true(row["price"], own.scale)
            yield step


def _true(price: float, scale: float) -> float:
    return float(f"{price / scale:.12g}")


@dataclass(frozen=True)
class CertificateVerdict:
    """No solution costs less than `bound`. `verdict` is on its solution, if it has one."""

    bound: float
    optimal: bool
    solution: Solution | None
    verdict: Verdict | None

    @property
    def ok(self) -> bool:
        return self.verdict is None or self.verdict.ok


def check_certificate(
    instance: Source,
    certificate: PathLike | IO[bytes],
    *,
    on_progress: Callable[[int, int], None] = lambda done, steps: None,
) -> CertificateVerdict:
    """Compute the lower bound that a certificate gives, and check its solution."""
    from .checker import RefusalError, certified, rounded_down

    loaded = load_instance(instance)
    require_covered(loaded)
    try:
        found = certified(plain_record(loaded), certificate, on_progress)
    except RefusalError as refusal:
        raise InputError(f"{refusal}") from None
    kind = loaded.vehicle_types[0].id if loaded.vehicle_types else None
    solution = Solution([Route(*route, kind) for route in found.routes]) if found.routes else None
    verdict = check(loaded, solution) if solution else None
    optimal = found.optimal and verdict is not None and verdict.ok
    return CertificateVerdict(rounded_down(found.bound), optimal, solution, verdict)


def plain_record(instance: Instance) -> Any:
    """As JSON, with a lone type as the vehicle and without the rules that do not bind."""
    depots = [Depot(d.id, d.capacity, d.opening_cost, d.x, d.y) for d in instance.depots]
    customers = [Customer(c.id, c.demand, c.x, c.y) for c in instance.customers]
    own = instance.fleet[0]
    rate = instance.cost_per_distance if own.cost_per_distance is None else own.cost_per_distance
    vehicle = Vehicle(own.capacity, own.fixed_cost) if instance.has_fleet else None
    parts = instance.distance, vehicle, instance.matrix, rate
    return json.loads(
        native.write(Instance(instance.name, depots, customers, *parts, periods=instance.periods))
    )
