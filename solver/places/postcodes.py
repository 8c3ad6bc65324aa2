"""Where a postcode lies, as far as its start tells."""

import re
from functools import cache

import numpy as np

from solver.places.gazetteer import gazetteer
from solver.places.spelling import place_key
from solver.scenario.roads import great_circle_km
from solver.scenario.scenario import Floats

AROUND_TOWN_KM, AROUND_PROVINCE_KM = 60, 12  # at which a town is half as likely
# For each first two digits, from 00 up: the capitals of its provinces, or in Germany a town in its midst.
_TOWNS = {
    "DE": """, Dresden, Bautzen, Cottbus, Leipzig, , Halle (Saale), Gera, Zwickau, Chemnitz, Berlin, , Berlin, Berlin,
    Potsdam, Fürstenwalde, Eberswalde, Neubrandenburg, Rostock, Schwerin, Hamburg, Hamburg, Hamburg, Lübeck, Kiel,
    Heide, Oldenburg, Bremervörde, Bremen, Uelzen, Hannover, Hameln, Herford, Paderborn, Kassel, Marburg, Fulda,
    Göttingen, Braunschweig, Magdeburg, Düsseldorf, Mönchengladbach, Wuppertal, , Dortmund, Essen, Wesel, Krefeld,
    Münster, Osnabrück, Köln, Bergisch Gladbach, Aachen, Bonn, Trier, Mainz, Koblenz, Siegen, Hagen, Soest,
    Frankfurt am Main, Bad Nauheim, , Aschaffenburg, Darmstadt, Wiesbaden, Saarbrücken, Kaiserslautern, Mannheim,
    Heidelberg, Stuttgart, Ludwigsburg, Tübingen, Göppingen, Heilbronn, Pforzheim, Karlsruhe, Offenburg, Tuttlingen,
    Freiburg, München, München, Starnberg, Rosenheim, Landshut, Freising, Augsburg, Kempten, Ravensburg, Ulm, Nürnberg,
    Ansbach, Amberg, Regensburg, Deggendorf, Bayreuth, Coburg, Würzburg, Suhl, Erfurt""",
    "ES": """, Vitoria-Gasteiz, Albacete, Alicante, Almería, Ávila, Badajoz, Palma, Barcelona, Burgos, Cáceres, Cádiz,
    Castellón de la Plana, Ciudad Real, Córdoba, A Coruña, Cuenca, Girona, Granada, Guadalajara, San Sebastián, Huelva,
    Huesca, Jaén, León, Lleida, Logroño, Lugo, Madrid, Málaga, Murcia, Pamplona, Ourense, Oviedo, Palencia,
    Las Palmas de Gran Canaria, Pontevedra, Salamanca, Santa Cruz de Tenerife, Santander, Segovia, Sevilla, Soria,
    Tarragona, Teruel, Toledo, Valencia, Valladolid, Bilbao, Zamora, Zaragoza, Ceuta, Melilla""",
    "FR": """, Bourg-en-Bresse, Laon, Moulins, Digne-les-Bains, Gap, Nice, Privas, Charleville-Mézières, Foix, Troyes,
    Carcassonne, Rodez, Marseille, Caen, Aurillac, Angoulême, La Rochelle, Bourges, Tulle, Ajaccio + Bastia, Dijon,
    Saint-Brieuc, Guéret, Périgueux, Besançon, Valence, Évreux, Chartres, Quimper, Nîmes, Toulouse, Auch, Bordeaux,
    Montpellier, Rennes, Châteauroux, Tours, Grenoble, Lons-le-Saunier, Mont-de-Marsan, Blois, Saint-Étienne,
    Le Puy-en-Velay, Nantes, Orléans, Cahors, Agen, Mende, Angers, Saint-Lô, Châlons-en-Champagne, Chaumont, Laval,
    Nancy, Bar-le-Duc, Vannes, Metz, Nevers, Lille, Beauvais, Alençon, Arras, Clermont-Ferrand, Pau, Tarbes, Perpignan,
    Strasbourg, Colmar, Lyon, Vesoul, Mâcon, Le Mans, Chambéry, Annecy, Paris, Rouen, Melun, Versailles, Niort, Amiens,
    Albi, Montauban, Toulon, Avignon, La Roche-sur-Yon, Poitiers, Limoges, Épinal, Auxerre, Belfort, Évry, Nanterre,
    Bobigny, Créteil, Cergy""",
    "IT": """Roma, Viterbo, Rieti, Frosinone, Latina, Terni, Perugia, Sassari, Nuoro, Cagliari + Oristano + Carbonia,
    Torino, Aosta, Cuneo, Vercelli + Biella, Asti, Alessandria, Genova, Savona, Imperia, La Spezia, Milano + Monza,
    Varese, Como, Sondrio + Lecco, Bergamo, Brescia, Cremona + Lodi, Pavia, Novara + Verbania, Piacenza, Venezia,
    Treviso, Belluno, Udine + Pordenone, Trieste + Gorizia, Padova, Vicenza, Verona, Trento, Bolzano, Bologna, Modena,
    Reggio Emilia, Parma, Ferrara, Rovigo, Mantova, Forlì + Rimini, Ravenna, , Firenze, Pistoia, Arezzo, Siena, Massa,
    Lucca, Pisa, Livorno, Grosseto, Prato, Ancona, Pesaro, Macerata, Ascoli Piceno + Fermo, Teramo, Pescara, Chieti,
    L'Aquila, , , Bari, Foggia, Brindisi, Lecce, Taranto, Matera, Barletta, , , , Napoli, Caserta, Benevento, Avellino,
    Salerno, Potenza, Campobasso + Isernia, Cosenza, Catanzaro + Crotone, Reggio Calabria + Vibo Valentia, Palermo,
    Trapani, Agrigento, Caltanissetta, Enna, Catania, Siracusa, Ragusa, Messina""",
}
# The Dutch areas, from 10 up, are so small that a town of theirs can stand in for a village that the gazetteer lacks.
AROUND_DUTCH_TOWN_KM = 35
_DUTCH = """Amsterdam, Amsterdam, Hilversum, Almere Stad, Purmerend + Bussum + Uithoorn, Zaandam, Hoorn,
    Schagen + Den Helder, Alkmaar, Castricum, Haarlem, Hoofddorp, Noordwijk + Voorburg, Leiden, Alphen aan den Rijn,
    Den Haag, Delft, Zoetermeer, Gouda, Capelle aan den IJssel, Rotterdam, Vlaardingen, Hellevoetsluis, Dordrecht,
    Woerden + Nieuwegein, Utrecht, Maarssen, Zeist + Barneveld, Amersfoort + Harderwijk, Veenendaal + Houten, Tiel,
    Culemborg, Gorinchem, Middelburg + Zierikzee, Goes, Terneuzen, Bergen op Zoom, Roosendaal, Breda, Oosterhout,
    Tilburg, Waalwijk + Dongen, 's-Hertogenbosch, Oss + Zaltbommel, Uden, Veldhoven, Eindhoven, Helmond, Venray, Venlo,
    Weert + Roermond, Sittard, Maastricht, Heerlen, Heerlen, Nijmegen, Wijchen, Ede, Arnhem, Zevenaar, Doetinchem,
    Winterswijk, Zutphen, Apeldoorn, Deventer + Rijssen + Haaksbergen, Enschede, Almelo, Hardenberg, Emmen,
    Hoogeveen + Meppel, Zwolle, Raalte, Lelystad + Kampen, Emmeloord, Heerenveen, Joure, Sneek, Bolsward, Franeker,
    Leeuwarden, Leeuwarden, Dokkum, Drachten, Roden, Assen, Stadskanaal, Veendam, Groningen, Zuidhorn, Appingedam"""


def towns_at(postcode: str) -> list[int]:
    """The chief towns of a Dutch postcode's area. Only its letters tell it from a Belgian or a Swiss one."""
    found = re.fullmatch(r"(?:NL[- ]?)?([1-9]\d)\d\d ?[A-Z]{2}", postcode.strip().upper())
    return _chief_towns("NL", _DUTCH)[int(found[1]) - 10] if found else []


def postcode_fit(town: int, postcode: str) -> float | None:
    """From 0 to 1: how well the town goes with the postcode. None if its country's postcodes are not known."""
    known = gazetteer()
    country, km = str(known.country[town]), AROUND_TOWN_KM
    if country == "NL" and (near := towns_at(postcode)):
        spots, km = known.points[near], AROUND_DUTCH_TOWN_KM
    elif centre := known.postcode_centre(country, postcode):
        spots = np.array([centre])
    elif (digits := postcode.rpartition("-")[2]).isdecimal() and len(digits) in (4, 5) and country in _TOWNS:
        start = int(digits) // 1000  # a spreadsheet drops a first 0
        if start not in _areas(country):
            return None
        spots, km = _areas(country)[start]
    else:
        return None
    return float(1 / (1 + (great_circle_km(spots, known.points[town]).min() / km) ** 6))


@cache
def _areas(country: str) -> dict[int, tuple[Floats, int]]:
    """By their digits: the province's towns, where the gazetteer knows them, and how far beyond them it reaches."""
    known, areas = gazetteer(), {}
    for start, capitals in enumerate(_chief_towns(country, _TOWNS[country])):
        if capitals:
            provinces = [known.province(town) for town in capitals]
            if all(map(len, provinces)):
                areas[start] = known.points[np.concatenate(provinces)], AROUND_PROVINCE_KM
            else:
                areas[start] = known.points[capitals], AROUND_TOWN_KM
    return areas


@cache
def _chief_towns(country: str, names: str) -> list[list[int]]:
    """For each entry of the list, the country's largest town of each name."""
    known = gazetteer()
    listed = [[key for name in entry.split("+") if (key := place_key(name))] for entry in names.split(",")]
    named = known.named([key for keys in listed for key in keys])
    at_home = {key: [town for town in towns if known.country[town] == country] for key, towns in named.items()}
    return [[max(at_home[key], key=lambda town: known.population[town]) for key in keys] for keys in listed]
