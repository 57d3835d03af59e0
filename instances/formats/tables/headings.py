"""The words that head columns and name sheets, in English and Spanish."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any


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
)
SETTINGS = SETTING_COLUMNS | _synonyms(
    format="format", name="name nombre", distance="distance distancia"
)
_FILLERS = frozenset(["de", "del", "por", "of"])


def meaning(cell: Any, words: Mapping[str, str]) -> str | None:
    """Case, accents, punctuation and a unit in brackets make no difference."""
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    bare = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKD", cell.casefold()))
    parts = re.findall("[a-z0-9]+", bare.encode("ascii", "ignore").decode())
    return words.get("".join(part for part in parts if part not in _FILLERS))


def is_header(cells: Sequence[Any]) -> bool:
    return len({meaning(cell, COLUMNS) for cell in cells[:1000]} - {None}) >= 2
