"""The words of addresses in many languages, without accents.

In a group, the words between commas count as one word, which is the first. Two languages may share a group, as street
and saint share "st", since a typed name and the map's name are reduced alike.
"""

STREET_TYPES = """
    st street str strasse straat saint sainte ste sankt sint skt, road rd, avenue ave av avenida avda avd avinguda aven,
    lane ln laan, drive dr doctor doutor dottor docteur dott, boulevard blvd bd bld boul bvd bulevar blv, court ct crt,
    close, crescent cres cr, terrace ter terr tce, square sq, place, plaza plz pza placa, pl, way wy, highway hwy,
    parkway pkwy pky, circle cir, circuit cct, parade pde, grove gr grv, gardens gdns, mews, row, walk, yard yd, alley,
    passage pass psge pasaje pje passatge, trail trl, esplanade esp, wharf, quay quai, circus, loop, expressway expy,
    rue, chemin ch chem, impasse imp, allee all alle, route rte, cours crs, faubourg fbg fg, promenade prom, chaussee,
    via, viale vle, piazza pzza, piazzale ple, piazzetta ptta, corso cso, largo lgo lg, vicolo vlo vic, strada, ripa,
    calle cl cll carrer, paseo po pso passeig pg, carretera ctra, camino cno cami, ronda rda, glorieta gta, rambla rbla,
    carrera cra kr, travessa tv trav travesia travessera, rua, praca pca pc, alameda, estrada estr est, rodovia rod,
    beco, calcada, platz, weg, gasse, damm, ufer, ring, plein pln, gracht, kade, singel, dijk, steeg, dreef, gata gatan
    gade gate gaten gt, vag vagen vej vei veien veg vegen vn, torg torget torv, plads plass, grand, katu, tie, kuja,
    polku, ulica ul ulice, aleja aleje, al, plac, osiedle os, rynek, namesti nam, trida tr, nabrezi nabr, utca, triq
    trq, sqaq, misrah, pjazza, vjal, jalan jl jln, улица ул, проспект пр, переулок пер, شارع
"""
# These are also written as the end of a longer word, as in Hauptstrasse.
JOINED_TYPES = """
    strasse straat str weg platz gasse allee alle damm ufer laan plein gracht kade singel dijk steeg dreef gatan gata
    gade gate gaten vagen vag vej veien vei vegen torget plads plass katu tie kuja polku
"""
# Registers and maps often disagree on which of these a street is.
SIMILAR_TYPES = "via viale, piazza piazzale piazzetta largo, calle avenue, rua avenue, ulica aleja"
DIRECTIONS = """
    n north nord norte, s south sud sur sul, e east, w west ouest oeste, ne northeast, nw northwest, se southeast,
    sw southwest
"""
# One of these makes another street of a name: New Street is not Street.
QUALIFIERS = """
    new, old, upper upr, lower lwr, little, great, high, back, inner, outer, middle, mount mt mont monte, fort ft, san
    santo santa sant sao sta sto, alte alter, neue neuer, grosse grosser, kleine kleiner, obere oberer, untere unterer,
    hintere, vordere, oude, nieuwe, lange, korte, grote, vieille vieux, petite petit, grande, vecchia, nuova, nueva,
    nova, vieja, velha, norra nordre, sodra sondre, ostra ostre, vastra vestre, stora store, lilla lille, gamla gamle
    gammel, ovre, nedre, pohjoinen, etelainen, itainen, lantinen, iso, pieni, vanha, stara, nowa, extension ext
"""
TITLES = """
    fratelli flli, general gen gral gal generale generala, coronel cel, marechal mal, professor prof professeur
    profesor, presidente pres president pdt, burgemeester burg, swietego swietej sw, nossa nsa, senhora sra, heights hts
"""
PARTICLES = """
    the of and de del dell della delle dello dei degli di da do dos das du des d l la le les el los las y dels en der
    den van von het t il ic id in ir is it ix iz ta tal tas tat tar tad tan tax taz tac chome privata
"""
# The number after one of these is no house number.
UNIT_WORDS = """
    flat unit units apt apartment suite ste floor fl flr level lvl room rm shop office kiosk stall bay dock building
    bldg block blk lot box pobox piso planta puerta pta local esc escalera bajo etage bat batiment appt bp cedex piano
    scala int interno og eg stock whg wohnung top stiege tur lok lokal lgh apto ap sala loja bloco andar conj cj casa
    bus bte km sal кв корп офис
    basement ground rear mezzanine hinterhaus vorderhaus seitenflugel erdgeschoss izquierda derecha izda dcha atico
    esquerdo direito etasje rdc
"""
NUMBER_WORDS = "no nr n num numero number nro civico cp д дом"
NUMBER_SUFFIXES = "bis ter quater hs"
# The names of Japanese quarters, which stand for streets, and whose numbers are those of blocks.
QUARTER_ENDS = ("丁目", "町")
# Names of countries, which say nothing about the town.
COUNTRIES = """
    usa us unitedstates uk gb unitedkingdom england scotland wales ireland australia canada newzealand germany
    deutschland austria osterreich switzerland schweiz suisse france belgium belgie belgique netherlands nederland italy
    italia spain espana portugal brazil brasil mexico sweden sverige norway norge denmark danmark finland suomi poland
    polska czechia cesko malta japan 日本
"""
# Numbers in the names of streets, from 1 on.
NUMERALS = """
    first one primo uno primero primeiro premier ier eerste, second two due deux dois tweede, third three tre tres trois
    derde, fourth four quattro cuatro quatro quatre, fifth five cinque cinco cinq, sixth six sei seis, seventh seven
    sette siete sete sept, eighth eight otto ocho oito huit, ninth nine nove nueve, tenth ten dieci diez dez, eleventh
    undici once onze, twelfth dodici doce doze, thirteenth treze trece, fourteenth quatorze catorce, fifteenth quinze
    quince, sixteenth dieciseis, seventeenth, eighteenth dieciocho, nineteenth, twentieth twenty venti veinte vinte
    vingt, ventuno, ventidue, ventitre, ventiquattro veinticuatro, venticinque veinticinco
"""
