"""The words that head columns and name sheets, in English and Spanish."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from ...errors import InputError, brief
from ...fields import FIELDS, SETTING_FIELDS, SITE_FIELDS, Field, fields_of
from .cells import Named


def _synonyms(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


def _headings(fields: Sequence[Field]) -> dict[str, str]:
    words = {f.key: f"{(f.column or f.key).replace('_', '')} {f.headings}" for f in fields}
    return _synonyms(**words)


COLUMNS = _synonyms(
    type="type kind tipo",
    id="id identifier identificador codigo code customerid depotid idcliente iddeposito",
    name="name nombre",
    x="x coordx xcoord coordenadax xcoordinate",
    y="y coordy ycoord coordenaday ycoordinate",
    lat="lat latitude latitud",
    lon="lon lng long longitude longitud",
    window="window timewindow deliverywindow openinghours horario ventana ventanahoraria",
    position="position coordinates coords latlon latlng latlong latitudelongitude lonlat lnglat "
    "longlat xy geometry geom thegeom wkt point gps geolocation coordenadas posicion ubicacion",
    largest_vehicle="largestvehicle",
) | _headings([field for field in SITE_FIELDS if field.kind != "loads"])
VEHICLE_COLUMNS = _synonyms(
    id="id type name vehicle vehicletype truck trucktype tipo nombre vehiculo"
)
VEHICLE_COLUMNS |= _headings(
    [field for field in fields_of("vehicle_type") if field.kind != "loads"]
)
REMARKS = _synonyms(remark="remark remarks note notes comment comments description notas")
ROLES = _synonyms(
    depot="depot depots warehouse warehouses deposito depositos almacen almacenes bodega bodegas",
    customer="customer customers client clients cliente clientes",
)
KINDS_OF_SITE = ROLES | _synonyms(
    depot="facility dc hub plant planta",
    customer="store shop stop tienda",
    site="site location node place city town sitio nodo ciudad",
)
# Looser words, each with whose it is. They count only where no column above has the meaning.
LOOSE_COLUMNS = {
    word: (key, role)
    for kind, role in KINDS_OF_SITE.items()
    for key, words in (
        ("id", [f"id{kind}", *(kind + end for end in ("id", "no", "nr", "number", "code"))]),
        ("name", [f"{kind}name", f"nombre{kind}"]),
        ("label", [kind] * (not kind.endswith("s"))),
    )
    for word in words
} | {
    word: (key, role)
    for key, role, words in (
        ("id", "site", "no nr number"),
        ("x", "site", "easting"),
        ("y", "site", "northing"),
        ("demand", "customer", "quantity qty volume weight load pallets dailydemand cantidad peso"),
        ("capacity", "depot", "cap maxcapacity depotcapacity warehousecapacity throughput"),
        ("opening_cost", "depot", "cost rent opencost setupcost openingcosts fixedcosts costo"),
    )
    for word in words.split()
}
SHEETS = ROLES | _synonyms(
    matrix="matrix costmatrix costs distances distancematrix matriz matrizcostos matrizcostes "
    "matrizdistancias costos costes distancias",
    time_matrix="timematrix times traveltimes durations matriztiempos tiempos",
    vehicles="vehicles vehicletypes fleet trucks vehiculos flota",
    settings="settings parameters ajustes parametros configuracion",
)
# These count only where a sheet's headings do not tell, or suit the name.
LIKELY_SHEETS = _synonyms(
    depot="dcs facilities hubs plants candidates distributioncentres distributioncenters plantas",
    customer="stores shops stops outlets branches accounts orders demand tiendas sucursales",
    matrix="roads roaddistances legs odmatrix carreteras",
)
# In a table of sites, a column `name` or `distance` would mean something else.
SETTING_COLUMNS = _synonyms(format="lrpbenchformat", name="instancename", distance="distancerule")
SETTING_COLUMNS |= _headings(SETTING_FIELDS)
SETTINGS = SETTING_COLUMNS | _synonyms(format="format", name="name nombre")
SETTINGS |= _synonyms(distance="distance distancia", speed="velocidad")
SETTINGS |= _synonyms(periods="workingdays daysyear daysperyear workingdaysperyear diaslaborables")
SETTINGS |= {field.key.replace("_", ""): field.key for field in SETTING_FIELDS}
RECORDS = _synonyms(
    instance="instance instances instancename name problem file instancia nombre",
    cost="cost bks bestknown bestknowncost best optimum objective ub upperbound costo coste",
    method="method algorithm metodo algoritmo",
    seed="seed semilla",
)
LEGS = _synonyms(
    to="to toid tonode destination destinationid dest target targetid end j destino hasta "
    "endvid endid toname tosite tolocation destinationname destid",
    distance="distance distances dist distancekm distancem distancemeters distancemetres "
    "distancemi distancemiles distkm km meters metres miles length distancia distanciakm",
    cost="cost value costo coste aggcost totalcost",
    time="time duration minutes seconds hours traveltime drivetime drivingtime timemin timeh "
    "durationmin durations tiempo",
    **{
        "from": "from fromid fromnode origin originid source sourceid inputid start i origen desde "
        "startvid startid fromname fromsite fromlocation originname"
    },
)
# In a paper's table. What `other` heads is known already, or follows from the rest.
FIGURES = _synonyms(
    best="best cost bestcost min objective ub costo coste mejor",
    mean="mean avg average meancost averagecost avgcost media promedio",
    seconds="seconds time times cpu cputime runtime t tiempo",
    other="gap sd std n m customers depots set bks bestknown bestknowncost lb source note notes",
)
_LIMITS = {
    field.name.replace("_", ""): field.name
    for field in FIELDS
    if field.version > 1 and field.kind not in ("speed", "text", "factor", "loads", "ids")
}
_ALIKE = 0.85  # a slip of a letter or two, but not `service_type`
Meaning = TypeVar("Meaning")
_FILLERS = frozenset(["de", "del", "por", "of"])


def meaning(cell: Any, words: Mapping[str, Meaning]) -> Meaning | None:
    return words.get(_bare(cell))


def refuse_misspelt_limit(cell: Any) -> None:
    """Other unknown headings only draw a warning, but a lost limit would change the answer."""
    for close in difflib.get_close_matches(_bare(cell), _LIMITS, 1, _ALIKE):
        advice = "it must head a column." if close == _bare(cell) else f"is {_LIMITS[close]} meant?"
        raise InputError(f"{brief(cell)} is not known here; {advice}")


def resembles(cell: Any, key: str) -> bool:
    """Whether a heading may be that column's, misspelt or among other words."""
    words, bare = [word for word, meant in COLUMNS.items() if meant == key], _bare(cell)
    close = difflib.get_close_matches(bare, words, 1, 0.8)
    return any(word in bare for word in words) or bool(close)


def _bare(cell: Any) -> str:
    """Case, accents, punctuation and a unit in brackets make no difference."""
    cell = cell.field if isinstance(cell, Named) else cell
    return _folded(cell) if isinstance(cell, str) and len(cell) <= 100 else ""


@lru_cache(1024)
def _folded(cell: str) -> str:
    bare = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKD", cell.casefold()))
    parts = re.findall("[a-z0-9]+", bare.encode("ascii", "ignore").decode())
    return "".join(part for part in parts if part not in _FILLERS)
