"""A vehicle, and the columns of the vehicle table. A column and an attribute of one name need no other code."""

from dataclasses import dataclass, field
from typing import NamedTuple

from georoute.common.clock import When
from georoute.connectors.tables import kinds
from georoute.connectors.tables.fields import Field, Fields
from georoute.request.stop_fields import FROM, UNTIL
from georoute.roads.profile import MODES, Profile


class LaterBreak(NamedTuple):
    minutes: float
    earliest: When | None = None
    latest: When | None = None


@dataclass(frozen=True)
class Vehicle:
    """One row of the vehicle table: `count` vehicles that are alike. None stands for the plan's own setting."""

    id: str = ""
    count: int | None = 1  # None: as many as are needed
    profile: Profile | None = None
    capacity: dict[str, float] = field(default_factory=dict)  # by unit, like demand
    start: str | None = None  # a stop's id, "LAT,LON" or OPEN_END
    end: str | None = None
    earliest: When | None = None
    depart_by: When | None = None
    latest: When | None = None
    max_hours: float | None = None
    max_driving_hours: float | None = None
    max_km: float | None = None
    max_stops: int | None = None
    skills: frozenset[str] = frozenset()
    break_min: float | None = None
    break_earliest: When | None = None
    break_latest: When | None = None
    fixed_cost: float | None = None
    cost_per_hour: float | None = None
    cost_per_km: float | None = None
    reload_min: float | None = None  # None: it does not reload
    reload_at: str | None = None  # in a request, a depot's id whenever it may reload
    max_reloads: int | None = None  # None: as often as it likes
    speed_factor: float | None = None
    later_breaks: tuple[LaterBreak, ...] = ()
    named_apart: tuple[int, ...] = ()  # the numbers of those of its vehicles that have been given rows of their own


_PROFILE = kinds.one_of(
    {
        "car": """car van auto pkw transporter lieferwagen voiture camionnette fourgon furgone coche furgoneta carro
            carrinha bestelwagen bestelbus samochod bil skapbil varebil""",
        "truck": "truck lorry hgv lkw camion camiao caminhao poidslourd vrachtwagen ciezarowka lastbil lastebil",
        "bike": """bike bicycle cargobike ebike fahrrad lastenrad velo bici bicicletta bicicleta fiets bakfiets rower
            cykel sykkel""",
        "foot": "foot onfoot walk walking pedestrian zufuss apied apiedi apie tevoet pieszo",
    },
    f"is not one of {', '.join(MODES)}",
)

VEHICLE_FIELDS = Fields(
    Field(
        "id", "Its name in the results. The default is the row's number.",
        released="vehicle vehicleid",
        synonyms="""fahrzeug vehicule veicolo mezzo vehiculo veiculo voertuig pojazd fordon kjoretoy koretoj truck
            plate kennzeichen immatriculation targa matricula kenteken nom nome nombre naam nazwa namn navn""",
    ),
    Field(
        "count", "How many there are. A row `van` with a count of 2 gives `van-1` and `van-2`.", kinds.WHOLE,
        synonyms="numberofvehicles numvehicles vehicles fleetsize anzahlfahrzeuge",
        loose="qty quantity anzahl quantite quantita cantidad quantidade aantal ilosc liczba antal antall",
        hints="available", partner="capacity", likely=(1, 1000),
    ),
    Field(
        "profile", "`car`, `truck`, `bike` or `foot`: which [roads](roads.md) it may use. A `van` is a `car`.",
        _PROFILE,
        synonyms="type mode kind class typ fahrzeugtyp fahrzeugart art profil profilo perfil tipo soort rodzaj",
    ),
    Field(
        "height_m", "Its height, for low bridges.", kinds.MEASURE, "m",
        synonyms="height hohe fahrzeughohe hauteur altezza altura hoogte wysokosc hojd hoyde hojde", likely=(1.4, 5),
    ),
    Field(
        "capacity", "What it can carry. For several units, use `capacity_kg`, `capacity_m3` and so on.", kinds.LOAD,
        synonyms="""payload maxpayload maxload loadcapacity loadlimit maxcapacity weightcapacity volumecapacity cap
            kapazitat nutzlast zuladung ladekapazitat capacite chargeutile capacita portata capacidad cargautil
            cargamaxima capacidade capaciteit laadvermogen ladownosc pojemnosc kapacitet kapasitet nyttelast""",
        loose="max load maxvolume volume volumen ladevolumen charge carga carico",
        hints="maxweight weightlimit maxgewicht weight gewicht poids peso waga size qty quantity",
    ),
    Field(
        "weight_t", "Its weight when loaded, for weight limits on roads.", kinds.MEASURE, "t",
        synonyms="""grossweight gvw gvwr gesamtgewicht zulassigesgesamtgewicht zgg ptac massacomplessiva mma pbt dmc
            totalvikt totalvekt""",
        hints="maxweight weightlimit maxgewicht weight gewicht poids peso waga", likely=(1, 60),
    ),
    Field(
        "start", "A stop's id, an address, `LAT,LON`, or `none` for an open route. By default the depot.", kinds.PLACE,
        hints="depot base home from origin startlocation startdepot lager standort deposito almacen",
    ),
    Field(
        "end", "Likewise, where it ends. The default is its start.", kinds.PLACE,
        hints="to destination endlocation enddepot ziel",
    ),
    Field(
        "earliest", "The start of its shift, as `--depart`.", kinds.OPENING,
        released="shiftstart",
        synonyms="earliesttime earlieststart shiftfrom workstart timefrom schichtbeginn arbeitsbeginn inizioturno",
        loose=f"{FROM} depart departure departuretime abfahrt partenza salida saida vertrek wyjazd",
    ),
    Field(
        "depart_by", "When it must have left, as `--depart-by`. Without this it leaves at `earliest`.", kinds.CLOSING,
        synonyms="latestdeparture lateststart leaveby",
    ),
    Field(
        "latest", "The end of its shift, as `--until`.", kinds.CLOSING,
        released="shiftend",
        synonyms="latesttime latestend shiftto workend timeto schichtende arbeitsende fineturno",
        loose=f"{UNTIL} return returnby returntime backby ruckkehr retour rientro regreso powrot",
    ),
    Field(
        "shift", "Both in one cell, as `--shift`. It leaves when that suits its route best.", kinds.SHIFT,
        is_new=True, synonyms="shifthours shifttimes",
        loose="workinghours workhours schicht arbeitszeit turno horario horaires",
    ),
    Field(
        "max_hours", "The longest time from departure to return, break included.", kinds.DURATION, "h",
        synonyms="""maxtime maxduration maxworktime maxworkingtime maxworkinghours maxshift maxshiftlength shiftlength
            maxrouteduration maxroutetime maxarbeitszeit maxdauer dureemax duratamax duracionmaxima""",
        loose="max maximum", hints="hours workinghours duration arbeitszeit", likely=(1, 24),
    ),
    Field(
        "max_driving_hours", "The most time at the wheel, without service, waiting and the break.", kinds.DURATION, "h",
        is_new=True, synonyms="maxdriving maxdrivingtime maxdrivetime maxlenkzeit", likely=(0.1, 24),
    ),
    Field(
        "max_km", "The longest route.", kinds.MEASURE, "km",
        synonyms="maxdistance distancelimit maxrange reichweite maxstrecke distancemax distanzamax distanciamaxima",
        loose="max maximum range autonomie autonomia actieradius zasieg rackvidd rekkevidde",
        hints="distance", likely=(5, 2000),
    ),
    Field(
        "max_stops", "The most stops on its route.", kinds.WHOLE,
        synonyms="""maximumstops stoplimit maxorders maxjobs maxtasks maxvisits maxdeliveries maxstopps arretsmax
            maxstopsperroute maxfermate maxparadas""",
        hints="stops",
    ),
    Field(
        "skills", "What it has, separated by commas or semicolons.", kinds.WORDS,
        released="skill",
        hints="equipment features capabilities ausstattung fahigkeiten competences competenze habilidades",
    ),
    Field(
        "break_min", "The length of its break.", kinds.DURATION, "min",
        synonyms="break breakduration breaklength lunchbreak pause pausendauer pausa descanso pauze przerwa rast",
        loose="lunch breaktime", likely=(5, 120),
    ),
    Field(
        "break_earliest", "When the break may begin at the earliest.", kinds.OPENING,
        loose="breakstart breakfrom lunchstart pausevon pauseab pausenbeginn", partner="break_min",
    ),
    Field(
        "break_latest", "When the break may begin at the latest.", kinds.CLOSING,
        loose="breakby breaklateststart", partner="break_min",
    ),
    Field(
        "fixed_cost", "The price of using it at all.", kinds.PRICE,
        synonyms="fixedcosts fixkosten coutfixe costofisso costefijo costofijo custofixo vastekosten kosztstaly",
        hints="cost price kosten",
    ),
    Field(
        "cost_per_hour", "The price of an hour's work.", kinds.PRICE,
        synonyms="costhour costh hourlycost hourlyrate priceperhour kostenprostunde stundensatz couthoraire",
    ),
    Field(
        "cost_per_km", "The price of a kilometre.", kinds.PRICE,
        synonyms="costkm kmcost priceperkm rateperkm kostenprokm kostenkm coutkm costokm costeporkm custoporkm",
    ),
    Field(
        "reload_min", "Lets it load again, which takes this long, as `--reload`.", kinds.DURATION, "min",
        is_new=True, synonyms="reload reloadtime reloadduration", likely=(2, 240),
    ),
    Field(
        "reload_at", "Where it reloads: a stop's id or `LAT,LON`. The default is its start.", kinds.PLACE, is_new=True,
    ),
    Field("max_reloads", "How often it may reload. The default is no limit.", kinds.WHOLE, is_new=True),
    Field("speed_factor", "Its speed beside that of others. 0.9 is a tenth slower.", kinds.FACTOR, is_new=True),
    key_fields="id capacity",
)  # fmt: skip


def later_break(number: int) -> list[Field]:
    name = f"break_{number}"
    return [
        Field(f"{name}_min", "", kinds.DURATION, "min", is_new=True, synonyms=f"{name} pause{number}", likely=(5, 720)),
        Field(f"{name}_earliest", "", kinds.OPENING, is_new=True, synonyms=f"breakearliest{number}"),
        Field(f"{name}_latest", "", kinds.CLOSING, is_new=True, synonyms=f"breaklatest{number}"),
    ]
