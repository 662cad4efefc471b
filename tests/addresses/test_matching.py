"""The matcher, on made-up gazetteers. A street runs east for 1 km, and number n stands 10 n metres along it."""

import random

import pytest

from georoute.addresses.gazetteer import Door, Gazetteer, Town, Way
from georoute.addresses.geocoder import Geocoder
from georoute.common.geo import metres_between
from tests.towns import position

NUMBERS = ("2", "12", "12a", "12 bis", "14", "18-20", "30", "90")


def street(name, south_m, numbers=NUMBERS, postcode="", town="", length_m=1000):
    line = [position(east_m, south_m)[::-1] for east_m in (0, length_m)]
    east = (10 * int(number.rstrip(" abis").partition("-")[0]) + len(number) for number in numbers)
    doors = [Door(*position(x, south_m - 10), name, n, postcode, town) for x, n in zip(east, numbers, strict=True)]
    return doors, Way([name], line)


def geocoder(*streets, doors=(), towns=()):
    doors = [*doors, *(door for own, _ in streets for door in own)]
    return Geocoder(Gazetteer(doors, [way for _, way in streets], list(towns)))


def find(coder, text):
    return coder.find_all([text])[text]


# (street, postcode, town): {number: ways of writing it}
FORMS = {
    ("West 34th Street", "10001", "New York"): {
        "12": "12 W34 street | 12 WEST 34 ST, New York, NY 10001 | 12 W. 34th St. Apt 5B | 12 west thirty-fourth street"
        " | Acme Inc., 12 W 34th St, Suite 200 | 12 W 34th St #14 | 12 W 34TH ST FL 2 NEW YORK NY 10001-2345",
    },
    ("St John's Road", "EC1M 4DN", "London"): {
        "12": "Flat 2, 12 Saint Johns Rd, London EC1M 4DN | Ground Floor 12 St. John's Road | 12 St Jonhs Road"
        " | The Red Lion 12 St Johns Road London ec1m4dn | Unit 30, Some House, 12 St Johns Road",
        "18-20": "18-20 St Johns Road | 20 St Johns Road | 18 - 20 St Johns Road | 18/20 St Johns Road"
        " | 18 to 20 St Johns Road | 18 & 20 St Johns Road",
    },
    ("Müllerstraße", "01067", "Dresden"): {
        "12": "Müllerstr. 12, 01067 Dresden | MUELLERSTRASSE 12 | Müller Straße 12 | Müllerstr.12, 1067 Dresden"
        " | Bäckerei Schmidt GmbH, Müllerstr. 12, 2. OG | 01067 Dresden, Müllerstraße 12 | Mülerstraße 12"
        " | Müllerstraße 12/3/7 | D-01067 Dresden Müllerstr. 12 | Müllerstr. 12 Hinterhaus",
        "12a": "Müllerstraße 12 A | Müllerstr. 12a 01067 Dresden",
    },
    ("Straße des 17. Juni", "10623", "Berlin"): {"14": "Str. des 17. Juni 14 | Strasse des 17 Juni 14, 10623 Berlin"},
    ("Karl-Marx-Allee", "10178", "Berlin"): {"14": "Karl Marx Allee 14 | K.-Marx-Allee 14 | Karl-Marx-Alle 14"},
    ("Rue du Général de Gaulle", "69002", "Lyon"): {
        "12": "12 r du Gal de Gaulle 69002 LYON | 12, rue General De Gaulle | 12 RUE DU GENERAL DE GAULLE BP 30"
        " | Bât. B, 12 rue du Général-de-Gaulle, 69002 Lyon Cedex 02",
        "12 bis": "12 bis rue du Général de Gaulle | 12BIS RUE DU GENERAL DE GAULLE | 12 B rue du Général de Gaulle",
    },
    ("Avenue du 8 Mai 1945", "69002", "Lyon"): {"14": "14 av. du 8 mai 1945 | 14 AV DU HUIT MAI 1945, 69002 Lyon"},
    ("Calle de Alcalá", "28014", "Madrid"): {
        "12": "C/ Alcalá, 12, 3º B | CALLE ALCALA 12 | c/Alcala nº 12, 28014 Madrid | Alcalá 12, 2º izq."
        " | CL ALCALA 0012 | ALCALA (CALLE), 12 | CALLE ALCALA NUM 12 | C. de Alcalá, 12, Centro, 28014 Madrid",
    },
    ("Carrer d'Aragó", "08015", "Barcelona"): {"14": "C. Aragó, 14 | Calle Arago 14, 1r 2a, 08015 Barcelona"},
    ("Via Giuseppe Verdi", "20121", "Milano"): {
        "12": "VIA VERDI, 12 | V. G. Verdi 12 - 20121 Milano (MI) | Via Verdi Giuseppe n. 12 | via g.verdi 12 int. 3",
        "12a": "Via Giuseppe Verdi 12/A",
    },
    ("Corso Ventidue Marzo", "20129", "Milano"): {"14": "C.so XXII Marzo, 14 | Corso 22 Marzo 14"},
    ("Eerste Jan Steenstraat", "1072 NP", "Amsterdam"): {
        "12": "1e Jan Steenstraat 12-3 | Eerste Jan Steenstr 12 hs, 1072NP Amsterdam | 1072 NP 12"
        " | Eerste Jan Steenstraat 12 II",
    },
    ("Storgatan", "114 51", "Stockholm"): {"12": "Storg. 12, 114 51 Stockholm | STORGATAN 12 lgh 1102, 11451"},
    ("Nørrebrogade", "2200", "København"): {"12": "Nørrebrogade 12, 3. tv, 2200 København N | Noerrebrogade 12 st."},
    ("Karl Johans gate", "0154", "Oslo"): {"12": "Karl Johansgate 12, 0154 Oslo | Karl Johans gt. 12"},
    ("Mannerheimintie", "00100", "Helsinki"): {"14": "Mannerheimintie 14 B 27, 00100 Helsinki | Mannerheimint. 14"},
    ("Adama Mickiewicza", "31-120", "Kraków"): {
        "12": "ul. Mickiewicza 12/4, 31-120 Kraków | ul. A. Mickiewicza 12 m. 30 | Kraków, ulica Adama Mickiewicza 12",
    },
    ("Avenida da Liberdade", "1250-096", "Lisboa"): {
        "12": "Av. Liberdade, n.º 12, 3.º Esq., 1250-096 Lisboa | AV DA LIBERDADE 12 R/C",
    },
    ("Rua dos Andradas", "90020-000", "Porto Alegre"): {
        "12": "R. dos Andradas, 12 - Centro, Porto Alegre - RS, 90020-000 | R ANDRADAS 12 APTO 30",
    },
    ("Vinohradská", "120 00", "Praha"): {"12": "Vinohradská 12, 120 00 Praha 2 | Vinohradska 12, Praha"},
    ("Тверская улица", "125009", "Москва"): {"12": "ул. Тверская, д. 12 | Москва, Тверская ул., 12"},
}  # fmt: skip


@pytest.fixture(scope="module")
def world():
    return geocoder(*(street(name, 5000 * row, NUMBERS, *rest) for row, (name, *rest) in enumerate(FORMS)))


@pytest.mark.parametrize("where", FORMS, ids=lambda where: where[0])
def test_an_address_is_found_however_its_country_writes_it(world, where):
    doors = {door.number: door for door in world.index.gazetteer.doors if door.street == where[0]}
    wanted = {text.strip(): doors[number] for number, texts in FORMS[where].items() for text in texts.split("|")}
    found = {text: find(world, text) for text in wanted}
    wrong = {t: each for t, each in found.items() if each.match != "house" or each.place[1:3] != wanted[t][:2]}
    assert not wrong


@pytest.mark.parametrize(
    "text",
    [
        "12 West 35th Street", "12 East 34th Street", "12 West 34th Avenue", "12 St James Road", "12 New St Johns Road",
        "Müllerweg 12", "Möllerplatz 12", "Müllerstraße 12, 80331 München", "Müllerstraße 12, Berlin",
        "Via Mario Verdi 12", "Piazza Verdi 12", "2e Jan Steenstraat 12", "14 avenue du 9 Mai 1945", "12", "", "?!",
    ],
)  # fmt: skip
def test_another_street_or_town_is_no_match(world, text):
    found = find(world, text)
    assert (found.match, found.place) == ("none", None)


def test_a_slip_of_one_letter_never_gives_another_door(world):
    rng, texts = random.Random(0), {}
    for (name, *_), _ in list(FORMS.items()) * 10:
        at = rng.choice([at for at, letter in enumerate(name) if letter.isalpha()])
        texts[f"{name[:at]}{rng.choice(['', 'x', name[at] * 2])}{name[at + 1 :]} 30"] = name
    placed = {text: each.place for text, each in world.find_all(texts).items() if each.place}
    assert all(place.street == texts[text] for text, place in placed.items())
    assert len(placed) > 0.6 * len(texts)


def test_numbers_that_the_map_lacks():
    coder = geocoder(street("Long Road", 0), street("Short Close", 500, (), length_m=200))
    for text, match, at in (
        ("26 Long Road", "near", (260, -10)),
        ("60 Long Road", "street", (500, 0)),  # between two numbers that are 600 m apart
        ("Long Road", "street", (500, 0)),
        ("7 Short Close", "near", (100, 500)),
    ):
        found = find(coder, text)
        assert found.match == match
        assert found.why
        assert metres_between(*found.place[1:3], *position(*at)) < 10


def test_two_streets_of_one_name_need_a_town_or_postcode():
    coder = geocoder(
        street("High Street", 0, NUMBERS, "1111", "Aby"), street("High Street", 9000, ["14"], "2222", "Bury")
    )
    found = find(coder, "12 High Street")  # the other may have a 12 that is not mapped
    assert (found.match, found.place, len(found.candidates)) == ("ambiguous", None, 2)
    assert find(coder, "14 High Street, Bury").place.lat == position(0, 8990)[0]
    assert find(coder, "14 High Street 1111").place.lat == position(0, -10)[0]


def test_being_nearer_to_a_city_centre_decides_nothing():
    towns = [Town(["London"], [[position(0, 0)[::-1]]], 25_000), Town(["Epping"], [[position(0, 20_000)[::-1]]], 6000)]
    coder = geocoder(street("High Street", 500), street("High Street", 6000), street("Mill Lane", 20_100), towns=towns)
    assert find(coder, "12 High Street, London").match == "ambiguous"
    assert find(coder, "12 Mill Lane, London").match == "none"
    assert find(coder, "12 Mill Lane, Epping").match == "house"


def test_a_town_that_the_map_does_not_name_counts_if_the_list_bears_it_out():
    names = ("Via Roma", "Via Dante", "Via Manzoni")
    coder = geocoder(*(street(name, 200 * row, town="Bozen") for row, name in enumerate(names)))
    found = coder.find_all([*(f"{name} 12, Bolzano" for name in names), "Via Roma 12, Trento"])
    assert [each.match for each in found.values()] == ["house"] * 3 + ["none"]


def test_a_named_building_is_found_but_not_one_of_several_branches():
    places = {"Wren House": (600, -20), "Tesco": (100, -20), "TESCO": (900, 2000)}
    coder = geocoder(street("Long Road", 0), doors=[Door(*position(*at), names=[name]) for name, at in places.items()])
    texts = "Wren House", "Wren House, Long Road", "Tesco, Long Road", "Tesco", "Wren House, 5 Other Street"
    assert [each.match for each in coder.find_all(texts).values()] == ["house", "house", "house", "ambiguous", "none"]


def test_in_australia_the_flat_comes_first():
    doors = [Door(-33.87, 151.2 + number / 1e4, "George Street", str(number)) for number in (3, 12)]
    for text in ("3/12 George St, Sydney NSW 2000", "Unit 3/12 George Street", "U3 12 GEORGE ST", "L 3, 12 George St"):
        assert find(geocoder(doors=doors), text).place.lon == doors[1].lon


def test_in_czechia_either_number_finds_a_house():
    doors = [Door(*position(10 * n, 0), "Vinohradská", f"{1500 + n}/{n}") for n in (2, 12, 30)]
    for text in ("Vinohradská 1512/12", "Vinohradská 12", "Vinohradská č.p. 1512"):
        assert find(geocoder(doors=doors), text).place.lon == doors[1].lon


def test_in_japan_a_quarter_and_a_block_stand_for_the_street():
    blocks = ("道玄坂一丁目", "2-3"), ("道玄坂二丁目", "2-3"), ("道玄坂二丁目", "24-1")
    doors = [Door(35.65 + row / 100, 139.7, *block, town="渋谷区") for row, block in enumerate(blocks)]
    for text in ("東京都渋谷区道玄坂2-2-3", "〒150-0043 渋谷区道玄坂２丁目２番３号 Aビル5F", "道玄坂二丁目2-3"):
        assert find(geocoder(doors=doors), text).place.lat == doors[1].lat
    assert find(geocoder(doors=doors), "道玄坂2-9-3").match == "street"


def test_bits_of_a_postcode_and_initials_are_no_streets():
    coder = geocoder(street("1", 0), street("Patri G. Sant", 500))
    assert find(coder, "19 Holborn, London, EC1N 2JS").match == find(coder, "Corso San Gottardo 12").match == "none"


def test_the_likeliest_candidate_is_near_the_rest_of_the_list():
    coder = geocoder(street("High Street", 0), street("High Street", 9000), street("Mill Lane", 9200))
    assert coder.find_all(["12 High Street", "2 Mill Lane"])["12 High Street"].candidates[0].lat == position(0, 8990)[0]


def test_a_piece_of_a_street_that_is_spelt_otherwise_is_not_a_short_street():
    piece, rest = street("Via Tolstoi", 0, (), length_m=200), street("Via Tolstoj", 0, ())
    assert [find(geocoder(*map_), "Via Tolstoi 17").match for map_ in ([piece], [piece, rest])] == ["near", "street"]


def test_a_door_is_believed_before_a_range_that_holds_its_number():
    assert find(geocoder(street("Damrak", 0, ("2-30", "2-32", "24"))), "Damrak 24").place.lon == position(242, 0)[1]
