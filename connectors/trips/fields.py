"""The columns of a log, in each of its three forms."""

from itertools import product

from georoute.connectors.tables import kinds
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.trips.moments import DATE, MOMENT


def _sure(name: str, kind: kinds.Kind, synonyms: str, unit: str = "", *, loose: str = "") -> Field:
    """A log has no older meanings to keep, so a synonym holds whatever its cells are, and a bad cell is named."""
    return Field(name, "", kind, unit, matches=Field(name, unit=unit, synonyms=synonyms).has_synonym, loose=loose)


def _joined(ones: str, others: str) -> str:
    """Each word of one list with each of the other, in both orders."""
    return " ".join(f"{one}{other} {other}{one}" for one, other in product(ones.split(), others.split()))


def _time(name: str, alone: str, with_time: str = "", *, loose: str = "") -> Field:
    words = f"{alone} {_joined(f'{alone} {with_time}', _TIME)}"
    words += " " + _joined(words, "actual trip ist tpep lpep")
    return _sure(name, MOMENT, f"{words} {_joined(words, 'utc gmt')}", loose=loose)


def _signed_duration(cell: object, style: kinds.Style) -> object:
    """One below 0 is dirt, which is counted, and no reason to refuse the file."""
    return -1.0 if str(cell).startswith("-") else kinds.DURATION.parse(cell, style)


_LAT = "lat latitude y northing breite breitengrad latitud latitudine breedtegraad"
_LON = "lon lng long longitude x easting lange langengrad longitud longitudine lengtegraad"
_POSITION = "position latlon latlng coordinates coords wkt"
_FROM = "from start origin orig o source src pickup begin depart departure von origine origen partenza"
_TO = "to end destination dest d target dst dropoff finish arrival nach ziel destinazione destino arrivo"
_TIME = "time datetime timestamp ts at zeit szeit heure ora orario hora tijd"
_DURATION = kinds.Kind(_signed_duration)

LOG_FIELDS = Fields(
    _sure("from_lat", kinds.COORDINATE, f"{_joined(_FROM, _LAT)} lat1"),
    _sure("from_lon", kinds.COORDINATE, f"{_joined(_FROM, _LON)} lon1 lng1"),
    _sure("to_lat", kinds.COORDINATE, f"{_joined(_TO, _LAT)} lat2"),
    _sure("to_lon", kinds.COORDINATE, f"{_joined(_TO, _LON)} lon2 lng2"),
    _sure("lat", kinds.COORDINATE, f"{_LAT} ycoord"),
    _sure("lon", kinds.COORDINATE, f"{_LON} xcoord"),
    Field("from_position", "", kinds.POSITION, synonyms=f"from origin {_joined(_FROM, _POSITION)}", loose=_FROM),
    Field("to_position", "", kinds.POSITION, synonyms=f"to destination {_joined(_TO, _POSITION)}", loose=_TO),
    Field("position", "", kinds.POSITION, synonyms=f"{_POSITION} geometry geom gps koordinaten", loose="location"),
    _time("depart", "depart departure departed abfahrt partenza salida partida vertrek odjazd", "dep pickup"),
    _time("leave", "leave left checkout", "out"),
    _time("arrive", "arrive arrival arrived checkin ankunft arrivee arrivo llegada chegada aankomst", "arr dropoff in"),
    _time("start", "started", "start begin", loose="start begin beginn debut inizio inicio"),
    _time("end", "ended finished completed", "end finish", loose="end finish ende fin fine enddate"),
    _time("time", "time timestamp datetime ts epoch unixtime zeit uhrzeit zeitstempel heure ora hora", "recorded fix"),
    _sure("date", DATE, "tripdate startdate servicedate departuredate datum data fecha", loose="day tag jour"),
    _sure("duration_min", _DURATION, "", "min"),
    _sure(
        "duration_s",
        _DURATION,
        "duration tripduration traveltime triptime drivetime drivingtime tripseconds tripminutes seconds minutes "
        "dauer fahrzeit fahrtzeit fahrtdauer duree durata duracion duracao duur",
        "s",
    ),
    _sure("service_min", _DURATION, "servicetime serviceduration dwelltime timeonsite standzeit", "min"),
    Field(
        "vehicle",
        synonyms=_joined(
            "vehicle van truck car cab taxi bike device driver courier rider asset unit tracker", "id no nr name"
        )
        + " van truck car cab taxi device driver courier rider plate licenseplate registration fahrzeug kennzeichen"
        + " tracker imei vin fahrer vehicule veicolo mezzo targa vehiculo veiculo voertuig pojazd",
    ),
    Field("trip", synonyms=_joined("trip trace track route tour", "id no nr fid") + " trace track route tour fahrt"),
    key_fields="position",
    has_column_option=True,
)
