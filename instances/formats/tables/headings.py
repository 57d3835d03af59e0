"""The words that head columns and name sheets, in English and Spanish."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from ...errors import InputError, brief
from ...limits import NAMES


def _synonyms(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


COLUMNS = _synonyms(
    type="type kind tipo",
    id="id identifier identificador codigo code customerid depotid idcliente iddeposito",
    name="name nombre",
    x="x coordx xcoord coordenadax xcoordinate",
    y="y coordy ycoord coordenaday ycoordinate",
    lat="lat latitude latitud",
    lon="lon lng long longitude longitud",
    demand="demand demanda",
    capacity="capacity capacidad",
    opening_cost="openingcost fixedcost costoapertura costeapertura costofijo costefijo",
    service_time="servicetime tiemposervicio",
    max_vehicles="maxvehicles maxvehiculos",
    must_open="mustopen debeabrir",
)
ROLES = _synonyms(
    depot="depot depots warehouse warehouses deposito depositos almacen almacenes bodega bodegas",
    customer="customer customers client clients cliente clientes",
)
SHEETS = ROLES | _synonyms(
    matrix="matrix costmatrix costs distances distancematrix matriz matrizcostos matrizcostes "
    "matrizdistancias costos costes distancias",
    settings="settings parameters ajustes parametros configuracion",
)
# In a table of sites, a column `name` or `distance` would mean something else.
SETTING_COLUMNS = _synonyms(
    format="lrpbenchformat",
    name="instancename",
    distance="distancerule",
    vehicle_capacity="vehiclecapacity capacidadvehiculo",
    vehicle_cost="vehiclecost vehiclefixedcost costovehiculo costevehiculo",
    cost_per_distance="costperdistance costperunitdistance costperkm costodistancia costedistancia "
    "costokm costekm",
    max_route_length="maxroutelength",
    max_route_duration="maxrouteduration",
    speed="vehiclespeed",
    max_vehicles="totalmaxvehicles",
    min_depots="mindepots",
    max_depots="maxdepots",
)
SETTINGS = SETTING_COLUMNS | _synonyms(
    format="format",
    name="name nombre",
    distance="distance distancia",
    speed="speed velocidad",
    max_vehicles="maxvehicles",
)
RECORDS = _synonyms(
    instance="instance instances instancename name problem file instancia nombre",
    cost="cost bks bestknown bestknowncost best optimum objective ub upperbound costo coste",
    method="method algorithm metodo algoritmo",
    seed="seed semilla",
)
# In a paper's table. What `other` heads is known already, or is worked out from the rest.
FIGURES = _synonyms(
    best="best cost bestcost min objective ub costo coste mejor",
    mean="mean avg average meancost averagecost avgcost media promedio",
    seconds="seconds time times cpu cputime runtime t tiempo",
    other="gap sd std n m customers depots set bks bestknown bestknowncost lb source note notes",
)
_LIMITS = {
    name.replace("_", ""): name for name in (*NAMES, "service_time", "must_open") if name != "speed"
}
_ALIKE = 0.85  # a slip of a letter or two, but not `service_type`
_FILLERS = frozenset(["de", "del", "por", "of"])


def meaning(cell: Any, words: Mapping[str, str]) -> str | None:
    return words.get(_bare(cell))


def refuse_misspelt_limit(cell: Any) -> None:
    """Other unknown headings only draw a warning, but a lost limit would change the answer."""
    for close in difflib.get_close_matches(_bare(cell), _LIMITS, 1, _ALIKE):
        advice = "it must head a column" if close == _bare(cell) else f"is {_LIMITS[close]} meant?"
        raise InputError(f"{brief(cell)} is not known here; {advice}")


def _bare(cell: Any) -> str:
    """Case, accents, punctuation and a unit in brackets make no difference."""
    if not isinstance(cell, str) or len(cell) > 100:
        return ""
    bare = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKD", cell.casefold()))
    parts = re.findall("[a-z0-9]+", bare.encode("ascii", "ignore").decode())
    return "".join(part for part in parts if part not in _FILLERS)


def is_header(cells: Sequence[Any]) -> bool:
    return len({meaning(cell, COLUMNS) for cell in cells[:1000]} - {None}) >= 2
