"""A stop, and the columns of the stop list."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.clock import When, Window
from georoute.connectors.tables import kinds
from georoute.connectors.tables.fields import Field, Fields
from georoute.request.address_fields import ADDRESS_FIELDS

OPEN_END = "none"  # the id of the place at the loose end of an open route


class Lookup(TypedDict):
    """What was found for an address, as plan.json holds it."""

    match: str
    matched_address: str
    street: str  # its name on the map
    doubt: str
    candidates: list[dict[str, Any]]  # with address, lat and lon


@dataclass(frozen=True)
class Stop:
    id: str
    lat: float = math.nan
    lon: float = math.nan
    name: str = ""
    demand: dict[str, float] = field(default_factory=dict)  # by unit; a plain `demand` has the unit ""
    service_s: float = 0.0
    windows: tuple[Window, ...] = ()
    skills: frozenset[str] = frozenset()
    priority: float = 0.0
    extra: dict[str, Any] = field(default_factory=dict)  # the user's own columns
    pickup: dict[str, float] = field(default_factory=dict)  # by unit: taken on here, for the depot
    pickup_at: str | None = None  # the id of the stop where its demand is loaded
    ready: When | None = None
    skip_cost: float | None = None
    allow_late_min: float | None = None
    late_cost_per_min: float | None = None
    only_vehicle: frozenset[str] = frozenset()  # ids of rows of the request's vehicles; empty for any
    route_position: str | None = None  # "first" or "last"
    parking_s: float = 0.0
    kerb_side: bool | None = None  # None: as the option says
    address: str = ""  # as typed
    lookup: Lookup | None = None

    @property
    def has_position(self) -> bool:
        """Geocoders write 0,0 for an address that they did not find."""
        return not math.isnan(self.lat + self.lon) and (self.lat, self.lon) != (0, 0)

    @property
    def is_open_end(self) -> bool:
        return self.id == OPEN_END and not self.has_position


def positions(stops: list[Stop]) -> tuple[Floats, Floats]:
    """(lat, lon) of the stops that have a position."""
    lat, lon = positions_or_nan([stop for stop in stops if stop.has_position]).T
    return lat, lon


def positions_or_nan(stops: list[Stop]) -> Floats:
    """A row of (lat, lon) for each stop."""
    return np.array([(stop.lat, stop.lon) if stop.has_position else (np.nan, np.nan) for stop in stops]).reshape(-1, 2)


_PRIORITY = kinds.one_of(
    {
        -1.0: "low niedrig gering basse faible bassa baja baixa laag niski lag lav",
        0.0: "normal medium standard none no false mittel moyenne normale media normaal sredni normalny",
        1.0: "high important yes true hoch haute elevee alta hoog wysoki hog hoy hoj",
        2.0: "urgent critical highest veryhigh dringend eilig urgente spoed pilny akut",
    },
    "is not a number, nor low, normal, high or urgent",
    or_number=True,
)
_ROUTE_POSITION = kinds.one_of({"first": "first", "last": "last", None: "any anywhere"}, "is not first or last")
_EARLIEST = """
    earliesttime earliestarrival earlieststart notbefore timefrom fromtime windowfrom windowopen timewindowfrom
    timewindowopen twopen twfrom twearly slotstart slotfrom timeslotstart opentime openingtime opensat fruhestens
    zeitvon zeitfenstervon lieferzeitvon auplustot
"""
_LATEST = """
    latesttime latestarrival lateststart notafter timeto totime timeuntil windowto windowclose timewindowto
    timewindowclose twclose twto twlate slotend slotto timeslotend closetime closingtime closesat spatestens zeitbis
    zeitfensterbis lieferzeitbis lieferungbis deliverbefore auplustard
"""
FROM = """
    from start starttime begin open opening after availablefrom von ab beginn startzeit de debut heuredebut ouverture
    dalle da inizio orainizio apertura desde inicio horainicio das abertura van vanaf begintijd starttijd od godzinaod
    fran fra starttid
"""
UNTIL = """
    to until till end endtime finish close closing before by deadline due dueby deliverby availableto availableuntil
    bis ende endzeit frist a fin heurefin fermeture alle fine orafine entro chiusura scadenza hasta horafin cierre ate
    fim horafim prazo tot eind eindtijd do godzinado til slut slutt sluttid
"""

STOP_FIELDS = Fields(
    Field(
        "id", "Text, kept as typed. The default is the row's number.",
        released="stopid",
        synonyms="n no nr num number nummer numero code codice codigo kod kundennummer kundennr ref reference lp",
    ),
    Field(
        "name", "Shown beside the id.",
        released="stopname",
        synonyms="""customer client kunde nom nome nombre cliente naam klant nazwa klient namn navn kund nimi
            company firma recipient empfanger""",
    ),
    Field(
        "lat", "Latitude in degrees, or y with `--crs`.", kinds.COORDINATE,
        released="latitude y ycoord northing",
        synonyms="""breitengrad latitud latitudine breedtegraad szerokoscgeograficzna breddegrad leveysaste hochwert
            ycoordinate coordy pointy""",
        loose="breite szerokosc", partner="lon", rivals="position",
    ),
    Field(
        "lon", "Longitude in degrees, or x with `--crs`.", kinds.COORDINATE,
        released="longitude long lng x xcoord easting",
        synonyms="""langengrad longitud longitudine lengtegraad dlugoscgeograficzna lengdegrad langdegrad pituusaste
            rechtswert xcoordinate coordx pointx""",
        loose="lange dlugosc", partner="lat", rivals="position",
    ),
    Field(
        "position", "Both in one cell, as `LAT,LON` or WKT. Geometry in any CRS also does.", kinds.POSITION,
        released="latlon latlng latlong latitudelongitude coordinates coords wkt geometry geom",
        synonyms="gps koordinaten coordonnees coordinate coordenadas coordinaten wspolrzedne koordinater",
        loose="location geolocation standort posizione ubicacion localizacao locatie lokalizacja",
    ),
    Field(
        "demand", "The load. For several units, use `demand_kg`, `demand_m3` and so on.", kinds.LOAD,
        released="qty quantity load neededamount",
        synonyms="""menge bedarf ladung liefermenge quantite qte demande quantita qta cantidad demanda quantidade qtd
            carga hoeveelheid ilosc mangd mengde""",
        loose="""weight grossweight mass volume amount size gewicht volumen poids charge peso carico inhoud waga masa
            objetosc vikt vekt vagt volym paino anzahl aantal antal""",
        hints="pallet palletcount palletspaces cube ldm lademeter",
    ),
    Field(
        "service_min", "Minutes at the stop.", kinds.DURATION, "min",
        released="servicemi serviceminutes servicemins servicetimemin servicetimeminutes",
        synonyms="""servicetime serviceduration duration stoptime timeatstop timeonsite dwelltime unloadingtime
            unloadtime visitduration dauer standzeit servicezeit entladezeit aufenthalt duree tempsservice tempososta
            temposervizio durata duracion tiemposervicio duracao temposervico duur stoptijd lostijd czasobslugi
            czaspostoju stopptid varighet varaktighet""",
        loose="service dwell unloading sosta", hints="minutes time tempo tiempo temps zeit", likely=(3, 120),
    ),
    Field(
        "earliest", "When service may start at the earliest.", kinds.OPENING,
        released="earliest1 openfrom opens windowstart twstart timewindowstart readytime",
        synonyms=_EARLIEST, loose=FROM, partner="latest", rivals="window",
    ),
    Field(
        "latest", "When service may start at the latest.", kinds.CLOSING,
        released="latest1 opento openuntil closes windowend twend timewindowend duetime",
        synonyms=_LATEST, loose=UNTIL, rivals="window",
    ),
    Field(
        "earliest_2", "The start of a second window.", kinds.OPENING,
        loose=" ".join(f"{word}2" for word in f"{_EARLIEST} {FROM} windowstart twstart".split()), partner="latest_2",
    ),
    Field(
        "latest_2", "The end of a second window.", kinds.CLOSING,
        loose=" ".join(f"{word}2" for word in f"{_LATEST} {UNTIL} windowend twend".split()), partner="earliest_2",
    ),
    Field(
        "window", "Any number of windows in a cell, as `9-12, 14-17`, for a row without `earliest` and `latest`.",
        kinds.WINDOWS,
        released="timewindow deliverywindow",
        synonyms="""windows window1 timewindows timewindow1 tw timeslot deliveryslot openinghours openingtimes
            businesshours zeitfenster lieferfenster lieferzeitfenster offnungszeiten creneau creneauhoraire
            plagehoraire horaires fasciaoraria finestraoraria orario orari horario franjahoraria ventanahoraria
            janelahoraria tijdvenster venstertijd openingstijden oknoczasowe godzinyotwarcia tidsfonster tidsvindu
            tidsvindue oppettider arrivalwindow""",
        loose=f"time times slot hours deliveryhours zeit lieferzeit heure ora hora janela tijd godziny tid {UNTIL}",
        rivals="earliest latest",
    ),
    Field(
        "window_2", "A second window.", kinds.WINDOWS,
        is_new=True, synonyms="timewindow2 tw2 timeslot2 slot2 zeitfenster2 secondwindow",
    ),
    Field(
        "skills", "What the vehicle must have, separated by commas or semicolons.", kinds.WORDS,
        released="skill",
        hints="requires requirements needs equipment anforderungen fahigkeiten competences competenze habilidades",
    ),
    Field(
        "priority", "Who is kept when not all fit: a number, or low (-1), normal (0), high (1) or urgent (2).",
        _PRIORITY,
        synonyms="prio prioritat priorite priorita prioridad prioridade prioriteit priorytet prioritet",
        hints="importance urgency",
    ),
    Field(
        "pickup", "A load that is collected here and brought to the depot. It takes units like `demand`.", kinds.LOAD,
        is_new=True, synonyms="pickups pickupqty pickupquantity pickupload abholmenge",
        loose="pickupweight pickupvolume pickupamount", hints="collect collection returns",
    ),
    Field("pickup_at", "The id of the row where its demand is loaded, in place of the depot.", is_new=True),
    Field(
        "ready", "When its goods are ready at the depot.", kinds.OPENING,
        is_new=True, synonyms="readyat goodsready", hints="release releasetime",
    ),
    Field(
        "skip_cost", "Makes the stop optional. Leaving it out costs this.", kinds.PRICE,
        is_new=True, synonyms="skippenalty", hints="prize",
    ),
    Field(
        "allow_late_min", "How long after a window service may still start, as `--allow-late`.", kinds.DURATION, "min",
        is_new=True, synonyms="allowlate", likely=(2, 1440),
    ),
    Field(
        "late_cost_per_min", "The price of each such minute.", kinds.PRICE,
        is_new=True, synonyms="latecostperminute", hints="latecost",
    ),
    Field(
        "only_vehicle", "The vehicles that may serve it, separated by commas or semicolons.", kinds.NAMES,
        is_new=True, synonyms="onlyvehicles allowedvehicles onlyvehic",
    ),
    Field(
        "route_position", "`first` or `last`: its place in its route.", _ROUTE_POSITION,
        is_new=True, synonyms="routeposi",
    ),
    Field(
        "parking_min", "Minutes before service, counted once for stops in a row at one place.", kinds.DURATION, "min",
        is_new=True, synonyms="parkingtime parkingminutes parkingmins parkings parkingmi", hints="parking",
        likely=(0.1, 60),
    ),
    Field(
        "kerb_side", "`yes` or `no`: whether the vehicle must pull up on its side of the road, as `--kerb-side`.",
        kinds.YES_OR_NO, is_new=True, synonyms="curbside",
    ),
    *ADDRESS_FIELDS,
    key_fields="lat lon position",
    spare_keys="address street house_number postcode city",
    has_column_option=True,
)  # fmt: skip


def later_window(number: int) -> list[Field]:
    """The third window and those after it have the second's headers, with their own number."""

    def renumbered(second: Field) -> Field:
        name, synonyms, loose, partner = (
            " ".join(f"{word[:-1]}{number}" for word in words.split() if word.endswith("2"))
            for words in (second.name, second.synonyms, second.loose, second.partner)
        )
        return replace(second, name=name, synonyms=synonyms, loose=loose, partner=partner, is_new=True)

    return [renumbered(STOP_FIELDS[f"{name}_2"]) for name in ("earliest", "latest", "window")]
