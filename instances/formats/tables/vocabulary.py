"""The one table of the words that head columns and name sheets, without their units."""

from typing import NamedTuple


class Words(NamedTuple):
    """For one field. A table's `role` is depot, customer, vehicle or leg; `site` is for both.

    The field's name and its `own` words always count, and the `loose` ones where no column has
    those. A `usual` one counts only if the column's unit and cells suit the field; with `!` it
    needs a unit, and with `+` it is added to the field's other column. `signs` begin a word that
    only hints at the field.
    """

    key: str
    role: str
    own: str = ""
    loose: str = ""
    usual: str = ""
    signs: str = ""


ROLES = {
    "depot": """depot depots warehouse warehouses deposito depositos almacen almacenes bodega
        bodegas""",
    "customer": "customer customers client clients cliente clientes",
}
# Beside other depots these are the first echelon, and otherwise depots themselves.
PLANTS = "plant plants planta plantas factory factories"
KINDS = {
    "depot": f"{ROLES['depot']} facility dc hub plant planta factory",
    "customer": f"{ROLES['customer']} store shop stop tienda",
    "site": "site location node place city town sitio nodo ciudad",
}
WIDER_KINDS = {
    "depot": """depot warehouse wh dc rdc hub facility plant terminal deposito almacen bodega planta
        cd cedi distributioncentre distributioncenter centrodistribucion""",
    "customer": """customer cust client store shop stop branch outlet account shipto cliente tienda
        sucursal""",
    "site": "site location loc node place sitio nodo punto",
}


def _of(role: str, before: str, after: str, kinds: dict[str, str] = WIDER_KINDS) -> str:
    words = [word + kind for word in before.split() for kind in kinds[role].split()]
    return " ".join(words + [kind + word for word in after.split() for kind in kinds[role].split()])


_COST = "cost|price|fee|charge|rent|lease|rates?$|tariff|toll|wage|salar|precio|tarifa|peaje"
_LOAD = "demand|capacit|capacid|weight|volum|payload|peso|carga"
_TIME = "times?$|duration|shift|hour|tiempo|hora|duracion"
_VEHICLE = "vehic|truck|lorr|vans?$|access|camion|height|tail"
_OPENS, _CLOSES = "open|earliest|ready|apertura", "clos(?!est|ure)|latest|due|deadline|cut|cierre"
# fmt: off
SITES = (
    Words("type", "site", "kind tipo", usual="sitetype nodetype locationtype role"),
    Words("id", "site", "identifier identificador codigo code customerid depotid idcliente "
          "iddeposito", "no nr number", "ref reference key clave cod numero"),
    Words("name", "site", "nombre"),
    *(Words("id", r, "", _of(r, "id", "id no nr number code", KINDS),
            _of(r, "id codigo cod numero", "id no nr num number code ref key")) for r in KINDS),
    *(Words("name", r, "", _of(r, "nombre", "name", KINDS), _of(r, "nombre", "name"))
      for r in KINDS),
    *(Words("label", r, "", " ".join(w for w in KINDS[r].split() if w[-1] != "s"), WIDER_KINDS[r])
      for r in KINDS),
    Words("x", "site", "coordx xcoord coordenadax xcoordinate", "easting", "easting"),
    Words("y", "site", "coordy ycoord coordenaday ycoordinate", "northing", "northing"),
    Words("lat", "site", "latitude latitud", usual="breitengrad latitudedeg latdeg gpslat"),
    Words("lon", "site", "lng long longitude longitud",
          usual="langengrad longitudedeg londeg gpslon gpslng"),
    *(Words("lat", r, usual=_of(r, "latitud", "lat latitude")) for r in KINDS),
    *(Words("lon", r, usual=_of(r, "longitud", "lon lng long longitude")) for r in KINDS),
    Words("position", "site", """coordinates coords latlon latlng latlong latitudelongitude lonlat
          lnglat longlat xy geometry geom thegeom wkt point gps geolocation coordenadas posicion
          ubicacion"""),
    Words("demand", "customer", "demanda",
          "quantity qty volume weight load pallets dailydemand cantidad peso",
          """! demands demandas quantity qty volume weight load cube amount requirement requirements
          ordersize orderquantity orderqty ordervolume orderweight order! orders! dropsize delivery!
          deliveryquantity deliveryvolume no! number! customerdemand storedemand cantidad peso
          volumen carga pedido""", _LOAD),
    Words("capacity", "depot", "capacidad",
          "cap maxcapacity depotcapacity warehousecapacity throughput",
          """! max! cap capacities throughput maxthroughput throughputcapacity maxcapacity
          capacitylimit capacidadmaxima """ + _of("depot", "capacidad", "capacity"),
          f"throughput|{_LOAD}"),
    Words("opening_cost", "depot", "fixedcost costoapertura costeapertura costofijo costefijo",
          "cost rent opencost openingcosts fixedcosts costo",
          """cost costs rent rental rentcost lease leasecost fixed! fixedcosts fixedcharge opening!
          opencost openingcosts setup!+ setupcost+ fitout!+ fitoutcost+ fittingout!+ capex+
          operatingcost operatingcosts runningcost runningcosts sitecost costo coste alquiler
          arriendo renta apertura! costooperacion costosfijos costesfijos """
          + _of("depot", "", "cost rent"), "rent|lease|rates$|fixed"),
    Words("handling_cost", "depot", "costomanejo costemanipulacion", "",
          """! cost! costs! rate! handling handlingcosts handlingfee handlingrate handlingcharge
          variable! variablecost variablecosts unitcost throughputcost costo! coste! manejo
          manipulacion costemanejo costomanipulacion costovariable costevariable""",
          "handl|variab"),
    Words("inbound_cost", "depot", "", "", """inbound inboundcosts inboundfreight supplycost
          trunking trunkingcost linehaul linehaulcost""", "inbound|trunk|linehaul"),
    Words("size_id", "depot", "depotsize", "", "size option sizeoption tamano ausbaustufe"),
    Words("size_status", "depot", "", "", "status current existing inuse open estado"),
    Words("current_size", "depot"),
    Words("closing_cost", "depot", "costocierre costecierre", "", """closure! closurecost
          closurecosts closing! closingcosts closecost exitcost exitcosts shutdowncost costtoclose
          cierre!""", "closure|exit"),
    Words("max_vehicles", "depot", "maxvehiculos", "",
          "maxtrucks maxroutes maximumvehicles vehiclelimit vehiclesavailable maxcamiones",
          _VEHICLE),
    Words("must_open", "depot", "debeabrir", "", "mustkeep muststayopen mustbeopen keepopen "
          "forceopen", "must|mandator|forced|keep"),
    Words("service_time", "customer", "tiemposervicio", "", """service! duration! time!
          serviceduration unloading unload unloadingtime unloadtime stoptime stopduration dwell
          dwelltime droptime visitduration visittime timeonsite handling! handlingtime servicio!
          duracionservicio descarga tiempodescarga tiempoatencion""", f"unload|dwell|{_TIME}"),
    Words("release_time", "customer", "release released horaliberacion", "", """releasedat
          releasedate goodsready orderready pickedby pickedat""", "releas"),
    Words("earliest", "site", """earliesttime earlieststart earliestarrival ready readytime
          timewindowstart timewindowfrom windowstart twstart twearly windowopen windowfrom opens
          opensat openfrom opentime openingtime deliveryfrom deliverywindowstart horainicio
          horaapertura inicioventana""", "", """open! opening! from! start! starttime! notbefore
          earliestdelivery deliverystart deliverafter windowopens availablefrom apertura! abre!
          desde!""", _OPENS),
    Words("latest", "site", """latesttime lateststart latestarrival due duetime duedate
          timewindowend timewindowto windowend twend twlate windowclose windowto closes closesat
          openuntil closetime closingtime deliveryuntil deliverywindowend horafin horacierre
          finventana""", "", """close! closing! to! until! end! endtime! latestdelivery deliveryend
          deliveryto deliverby deadline! notafter windowcloses opento availableuntil cierre! cierra!
          hasta!""", _CLOSES),
    Words("window", "site", "timewindow deliverywindow openinghours horario ventana ventanahoraria",
          "", """! opening! openingtimes delivery! deliverytimes deliveryslot timeslot timewindows
          receiving! business! horarioentrega ventanaentrega ventanatiempo""",
          "window|slot|hours|ventana|horario"),
    Words("largest_vehicle", "customer", usual="""maxvehicle maxtruck maxlorry maxvehicletype
          maxvehiclesize maxtrucksize maxtrucktype maximumvehicle largesttruck largestlorry
          largestvehicleallowed biggestvehicle biggesttruck vehiculomaximo camionmaximo""",
          signs=_VEHICLE),
    Words("vehicle_types", "customer", "allowedvehicletypes allowedvehicles", "", """allowedtrucks
          allowedvehicle allowedtypes trucksallowed vehiclesallowed permittedvehicles
          vehiculospermitidos"""),
    Words("depots", "customer", "alloweddepots depositospermitidos", "",
          "depotsallowed alloweddcs allowedwarehouses permitteddepots", "allow|permit|only$"),
    Words("current_depot", "customer", "currentwarehouse depositoactual", "",
          "servedby servedfrom suppliedby suppliedfrom "
          + _of("depot", "current assigned serving supplying existing home", "actual today")),
)
VEHICLES = (
    Words("id", "vehicle", "type name vehicle vehicletype truck trucktype tipo nombre vehiculo", "",
          """code model class lorry lorrytype van vehicleid vehiclecode vehicleno vehiclenumber
          vehiclename vehicleclass truckid truckcode truckno trucknumber truckname typename
          tipovehiculo camion tipocamion modelo"""),
    Words("registration", "vehicle", "reg regno plate numberplate licenseplate licenceplate vin "
          "fleetno matricula placa kennzeichen"),
    Words("capacity", "vehicle", "capacidad", "", """! max! cap size! spaces! payload maxpayload
          load maxload weight maxweight weightlimit weightcapacity loadcapacity volume maxvolume
          volumecapacity cube maxcapacity carga cargautil cargamaxima peso pesomaximo volumen""",
          _LOAD),
    Words("fixed_cost", "vehicle", "costofijo costefijo", "", """! cost fixed fixedcosts
          standingcost standingcharge standing! hire hirecost lease! rate! dayrate costo coste fijo
          driver!+ drivercost!+ wage!+ labour!+ labor!+ conductor!+"""),
    Words("cost_per_distance", "vehicle", "costperkm costokm costekm", "", """! cost! rate! running!
          runningcost! variable! variablecost! distancecost mileagecost mileage! fuel! fuelcost!
          costo! coste! costovariable! tarifa!"""),
    Words("cost_per_time", "vehicle", "costotiempo costetiempo", "", """! cost! rate! timecost
          driver! drivercost! wage! labour! labor! costo! coste! conductor!"""),
    Words("max_vehicles", "vehicle", "count available maxvehiculos", "", """number no qty quantity
          fleet fleetsize vehicles trucks numbervehicles numbertrucks novehicles notrucks
          numberavailable maxnumber maxtrucks availability cantidad disponibles numero""",
          "avail|fleet|count$"),
    Words("max_route_duration", "vehicle", usual="""max! shift! maxshift shiftlength maxshiftlength
          maxduration maxtime maxroutetime working! maxworking! workingday workingtime jornada
          jornadamaxima turno! duracionmaxima""", signs=_TIME),
    Words("max_route_length", "vehicle", usual="""max! range maxrange maxdistance maxroutedistance
          autonomia distanciamaxima""", signs="range|distanc"),
    Words("depots", "vehicle", "alloweddepots depositos", "",
          "depot base basedat homedepot warehouse warehouses deposito", "depot|warehouse|base"),
    Words("max_trips", "vehicle", "trips maxviajes viajes", "", """rounds runs tours loads maxrounds
          maxruns maxtours numbertrips notrips tripsallowed vueltas""", "trips?$|rounds$"),
    Words("reload_time", "vehicle", "reload tiemporecarga", "", """reloading reloadingtime
          turnaround turnaroundtime turntime recarga""", "reload|turnaround"),
    Words("speed_factor", "vehicle", "relativespeed factorvelocidad", signs="factor"),
    Words("earliest", "vehicle", """shiftstart shiftstarts shiftbegin shiftfrom startshift
          earlieststart inicioturno""", "", "start! starts! starttime from! availablefrom inicio!",
          f"start|{_OPENS}"),
    Words("latest", "vehicle", """shiftend shiftends shiftto shiftuntil endshift latestend
          latestreturn finturno""", "", """end! ends! endtime finish! finishtime to! until!
          availableuntil backby fin!""", f"end$|{_CLOSES}"),
    Words("speed", "vehicle", "vehiclespeed velocidad", "", "speed velocidad velocidadmedia",
          "speed|veloc"),
)
LEGS = (
    Words("from", "leg", """fromid fromnode origin originid source sourceid inputid start i origen
          desde startvid startid fromname fromsite fromlocation originname"""),
    Words("to", "leg", """toid tonode destination destinationid dest target targetid end j destino
          hasta endvid endid toname tosite tolocation destinationname destid"""),
    Words("distance", "leg", """distances dist distancekm distancem distancemeters distancemetres
          distancemi distancemiles distkm km meters metres miles length distancia distanciakm"""),
    Words("cost", "leg", "value costo coste aggcost totalcost"),
    Words("time", "leg", """duration minutes seconds hours traveltime drivetime drivingtime timemin
          timeh durationmin durations tiempo""", signs=_TIME),
    Words("part_of_cost", "leg", "entrycost networkcost exitcost"),
)
ORDER_LINES = (
    Words("date", "", "day deliverydate deliveryday shipdate fecha fechaentrega lieferdatum",
          "orderdate datum"),
    Words("customer", "", f"""{_of("customer", "id codigo", "id no nr number code")} cliente shipto
          store kunde kundennr kundennummer""", f"{WIDER_KINDS['customer']} customername id"),
    Words("demand", "", "quantity qty cantidad menge", "units amount volume load weight"),
    Words("periods", ""),
)
# The `loose` words are for a row. Among sites, a column `name` or `speed` means something else.
SETTINGS = (
    Words("format", "", "lrpbenchformat", "format"),
    Words("name", "", "instancename", "name nombre"),
    Words("distance", "", "distancerule", "distance distancia"),
    Words("cost_per_distance", "", "costperunitdistance costperkm costodistancia costedistancia "
          "costokm costekm"),
    Words("time_unit", "", "unidadtiempo"),
    Words("periods", "", "periodos", "workingdays daysyear daysperyear workingdaysperyear "
          "diaslaborables"),
    Words("vehicle_capacity", "", "capacidadvehiculo"),
    Words("vehicle_cost", "", "vehiclefixedcost costovehiculo costevehiculo"),
    Words("speed", "", "", "velocidad"),
)
# The `loose` names count only where a sheet's headings do not tell, or suit the name.
SHEETS = (
    Words("depot", "", ROLES["depot"], """dcs facilities hubs candidates distributioncentres
          distributioncenters lager """ + PLANTS),
    Words("customer", "", ROLES["customer"], """stores shops stops outlets branches accounts orders
          demand tiendas sucursales kunden"""),
    Words("matrix", "", """costmatrix costs distances distancematrix matriz matrizcostos
          matrizcostes matrizdistancias costos costes distancias""",
          "roads roaddistances legs odmatrix carreteras"),
    Words("time_matrix", "", "times traveltimes durations matriztiempos tiempos"),
    Words("supply_matrix", "", "supplydistances matrizsuministro"),
    Words("vehicles", "", "vehicletypes fleet trucks vehiculos flota fuhrpark"),
    Words("days", ""),
    Words("settings", "", "parameters ajustes parametros configuracion"),
)
RECORDS = (
    Words("instance", "", "instances instancename name problem file instancia nombre"),
    Words("cost", "", "bks bestknown bestknowncost best optimum objective ub upperbound costo "
          "coste"),
    Words("method", "", "algorithm metodo algoritmo"),
    Words("seed", "", "semilla"),
)
# In a paper's table. What `other` heads is known already, or follows from the rest.
FIGURES = (
    Words("best", "", "cost bestcost min objective ub costo coste mejor"),
    Words("mean", "", "avg average meancost averagecost avgcost media promedio"),
    Words("seconds", "", "time times cpu cputime runtime t tiempo"),
    Words("other", "", "gap sd std n m customers depots set bks bestknown bestknowncost lb source "
          "note notes"),
)
# Rules that a heading may hint at, and that lrpbench lacks.
LACKING = (
    Words("a limit on the stops", "vehicle", signs="stops|drops"),
    Words("days of delivery", "site", signs="frequen|frecuen|days$|weekday|visits$"),
    Words("pickups", "site", signs="pick|collect|backhaul|empties|returns$"),
    Words("priorities, skills, breaks or goods kept apart", "",
          signs="priorit|skill|break|temperat|frozen|chill"),
    Words("tolls or limits on a road", "leg",
          signs=f"toll|peaje|{_VEHICLE}|allow|restrict|closed|ban|speed|way|ferry|weight"),
)
# fmt: on
ANY_RULE = f"{_COST}|{_LOAD}|{_TIME}|day$"
# A heading that ends in one of these is that of codes or of plain text.
DESCRIBING = """id no nr code ref reference zip postcode plz phone tel mobile rank name address
          email note notes notas remark remarks comment comments description"""
# Of a depot's size, in a column of its status.
IN_USE = "yes y x 1 true open current existing active inuse today si actual abierto ja bestand"
ORDERS = "order|line|sku|product|item|article|invoice|pedido|auftrag"
