"""The columns of an address, in a stop list or a register."""

from georoute.connectors.tables.fields import Field

ADDRESS_FIELDS = (
    Field(
        "address", "The whole address, or its first line. A row with no position is looked up by it.",
        is_new=True,
        synonyms="""addr address1 addressline addressline1 fulladdress streetaddress shippingaddress shiptoaddress
            postaladdress adresse adresse1 anschrift lieferadresse lieferanschrift adres indirizzo direccion domicilio
            adreca morada endereco adress gatuadress gateadresse osoite katuosoite adresa cim адрес 住所 所在地""",
    ),
    Field(
        "address_2", "Its second line.",
        is_new=True, synonyms="addr2 addressline2 adresse2 street2",
    ),
    Field(
        "street", "The street, with or without the house number.",
        is_new=True,
        synonyms="""streetname street1 addrstreet road roadname thoroughfare strasse str strassenname strassehausnummer
            strassehausnr strassenr strasseundhausnummer rue voie nomvoie libellevoie via nomevia toponimo odonimo calle
            nombrevia nombrecalle carrer rua logradouro arruamento straat straatnaam openbareruimte openbareruimtenaam
            gata gatunamn gate gatenavn adressenavn vej vejnavn katu kadunnimi ulica nazwaulicy ulice nazevulice utca
            улица stname stnlabel nomseglogr 大字丁目名""",
    ),
    Field(
        "street_type", "Road, Via or Calle, if that has a column of its own.",
        is_new=True, synonyms="roadtype typevoie tipovia tipologradouro dug stpostyp nomtiposeglogr",
    ),
    Field(
        "house_number", "The house number. A column called no or number counts if it is next to the street.",
        is_new=True,
        synonyms="""houseno housenr streetnumber streetno buildingnumber addrhousenumber addressnumber numberfirst
            hausnummer hausnr hnr numerovoie numerorue civico numerocivico ncivico portal numeroportal numeropolicia
            numeroporta huisnummer huisnr husnummer husnr gatunummer talonumero osoitenumero numerdomu nrdomu
            numerbudynku nrbudynku numerporzadkowy cislodomovni cislopopisne hazszam дом addnumber
            adrnumber numendereco blkno 街区符号 街区符号地番""",
    ),
    Field(
        "house_suffix", "What follows the number, as the a of 12a.",
        is_new=True,
        synonyms="""houseletter numbersuffix numberfirstsuffix hausnummernzusatz hausnummerzusatz hnrzusatz zusatz adz
            indicerepetition esponente lettera letra huisletter toevoeging huisnummertoevoeging bokstav bogstav
            cisloorientacni 住居番号""",
    ),
    Field(
        "postcode", "The postcode.",
        is_new=True,
        synonyms="""postalcode zip zipcode addrpostcode plz postleitzahl codepostal cp cap codicepostale codigopostal
            cep postnummer postnr postinumero kodpocztowy psc iranyitoszam postal 郵便番号""",
    ),
    Field(
        "city", "The town or village.",
        is_new=True,
        synonyms="""town suburb locality localityname municipality addrcity posttown ort stadt gemeinde wohnort ville
            commune nomcommune localite citta comune localita ciudad municipio localidad poblacion cidade localidade
            plaats woonplaats stad postort poststed postnrnavn kaupunki postitoimipaikka kunta miasto miejscowosc obec
            nazevobce mesto varos postcity город 市区町村 市区町村名""",
    ),
)  # fmt: skip
ADDRESS_NAMES = tuple(field.name for field in ADDRESS_FIELDS)
