"""The further words by which people head the columns of sites and vehicles, without their units.

Each counts only if its column's unit and cells suit the field. One that ends in `!` needs a unit.
"""

from typing import NamedTuple


class Usage(NamedTuple):
    key: str
    role: str  # of the table: depot, customer, or site for any
    needs_unit: bool


def _usages(*rows: tuple[str, str, str]) -> dict[str, list[Usage]]:
    usages: dict[str, list[Usage]] = {}
    for key, role, words in rows:
        for word in words.split():
            usages.setdefault(word.strip("!"), []).append(Usage(key, role, word.endswith("!")))
    return usages


_KINDS = {
    "depot": """depot warehouse wh dc rdc hub facility plant deposito almacen bodega planta cd cedi
        distributioncentre distributioncenter centrodistribucion""",
    "customer": """customer cust client store shop stop branch outlet account shipto cliente tienda
        sucursal""",
    "site": "site location loc node place sitio nodo punto",
}
_CODES = ("id", "no", "nr", "num", "number", "code", "ref", "key")


def _of_kinds(role: str, before: str, after: str) -> str:
    kinds = _KINDS[role].split()
    words = [*(word + kind for word in before.split() for kind in kinds)]
    return " ".join([*words, *(kind + word for word in after.split() for kind in kinds)])


SITE_WORDS = _usages(
    *(("id", role, _of_kinds(role, "id codigo cod numero", " ".join(_CODES))) for role in _KINDS),
    *(("name", role, _of_kinds(role, "nombre", "name")) for role in _KINDS),
    *(("label", role, kinds) for role, kinds in _KINDS.items()),
    ("id", "site", "ref reference key clave cod numero"),
    ("type", "site", "sitetype nodetype locationtype role"),
    ("x", "site", "easting"),
    ("y", "site", "northing"),
    ("lat", "site", "latitudedeg latdeg gpslat"),
    ("lon", "site", "longitudedeg londeg gpslon gpslng"),
    *(("lat", role, _of_kinds(role, "latitud", "lat latitude")) for role in _KINDS),
    *(("lon", role, _of_kinds(role, "longitud", "lon lng long longitude")) for role in _KINDS),
    ("demand", "customer", """! demands demandas quantity qty volume weight load cube amount
        requirement requirements ordersize orderquantity orderqty ordervolume orderweight order!
        orders! dropsize delivery! deliveryquantity deliveryvolume no! number! customerdemand
        storedemand cantidad peso volumen carga pedido"""),
    ("capacity", "depot", """! max! cap capacities throughput maxthroughput throughputcapacity
        maxcapacity capacitylimit capacidadmaxima """
        + _of_kinds("depot", "capacidad", "capacity")),
    ("opening_cost", "depot", """cost costs rent rental rentcost lease leasecost fixed! fixedcosts
        fixedcharge opening! opencost openingcosts setup! setupcost operatingcost operatingcosts
        runningcost runningcosts sitecost costo coste alquiler arriendo renta apertura!
        costooperacion costosfijos costesfijos """ + _of_kinds("depot", "", "cost rent")),
    ("handling_cost", "depot", """! cost! costs! rate! handling handlingcosts handlingfee
        handlingrate handlingcharge variable! variablecost variablecosts unitcost throughputcost
        costo! coste! manejo manipulacion costemanejo costomanipulacion costovariable
        costevariable"""),
    ("closing_cost", "depot", """closure! closurecost closurecosts closing! closingcosts closecost
        exitcost exitcosts shutdowncost costtoclose cierre!"""),
    ("max_vehicles", "depot", """maxtrucks maxroutes maximumvehicles vehiclelimit vehiclesavailable
        maxcamiones"""),
    ("must_open", "depot", """mustkeep muststayopen mustbeopen keepopen forceopen"""),
    ("service_time", "customer", """service! duration! time! serviceduration unloading unload
        unloadingtime unloadtime stoptime stopduration dwell dwelltime droptime visitduration
        visittime timeonsite handling! handlingtime servicio! duracionservicio descarga
        tiempodescarga tiempoatencion"""),
    ("earliest", "site", """open! opening! from! start! starttime! earliestdelivery deliverystart
        deliverafter notbefore windowopens availablefrom apertura! abre! desde!"""),
    ("latest", "site", """close! closing! to! until! end! endtime! latestdelivery deliveryend
        deliveryto deliverby deadline! notafter windowcloses opento availableuntil cierre! cierra!
        hasta!"""),
    ("window", "site", """! opening! openingtimes delivery! deliverytimes deliveryslot timeslot
        timewindows receiving! business! horarioentrega ventanaentrega ventanatiempo"""),
    ("largest_vehicle", "customer", """maxvehicle maxtruck maxlorry maxvehicletype maxvehiclesize
        maxtrucksize maxtrucktype maximumvehicle largesttruck largestlorry largestvehicleallowed
        biggestvehicle biggesttruck vehiculomaximo camionmaximo"""),
    ("vehicle_types", "customer", """allowedtrucks allowedvehicle allowedtypes trucksallowed
        vehiclesallowed permittedvehicles vehiculospermitidos"""),
    ("depots", "customer", "depotsallowed alloweddcs allowedwarehouses permitteddepots"),
    ("current_depot", "customer", " ".join(["servedby servedfrom suppliedby suppliedfrom",
        _of_kinds("depot", "current assigned serving supplying existing home", "actual today")])),
)  # fmt: skip
VEHICLE_WORDS = _usages(
    ("id", "site", """code model class lorry lorrytype van vehicleid vehiclename vehicleclass
        truckid truckname typename tipovehiculo camion tipocamion modelo"""),
    ("capacity", "site", """! max! cap size! spaces! payload maxpayload load maxload weight
        maxweight weightlimit weightcapacity loadcapacity volume maxvolume volumecapacity cube
        maxcapacity vehiclecapacity truckcapacity carga cargautil cargamaxima peso pesomaximo
        volumen"""),
    ("fixed_cost", "site", """! cost fixed fixedcosts vehiclecost standingcost standingcharge
        standing! hire hirecost lease! rate! dayrate costo coste fijo"""),
    ("cost_per_distance", "site", """! cost! rate! running! runningcost! variable! variablecost!
        distancecost mileagecost mileage! fuel! fuelcost! costo! coste! costovariable! tarifa!"""),
    ("cost_per_time", "site", """! cost! rate! timecost driver! drivercost! wage! labour! labor!
        costo! coste! conductor!"""),
    ("max_vehicles", "site", """number no qty quantity fleet fleetsize vehicles trucks
        numbervehicles numbertrucks novehicles notrucks numberavailable maxnumber maxtrucks
        availability cantidad disponibles numero"""),
    ("max_route_duration", "site", """max! shift! maxshift shiftlength maxshiftlength maxduration
        maxtime maxroutetime working! maxworking! workingday workingtime jornada jornadamaxima
        turno! duracionmaxima"""),
    ("max_route_length", "site", """max! range maxrange maxdistance maxroutedistance autonomia
        distanciamaxima"""),
    ("depots", "site", "depot base basedat homedepot warehouse warehouses deposito"),
)  # fmt: skip
