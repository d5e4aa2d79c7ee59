"""A day's deliveries in one town, with names as long as real ones."""

import csv
import random
from itertools import product

OWNERS = ["St. Elisabeth", "Van der Meulen", "Noorderlicht", "De Gouden Leeuw", "Westerpark", "Müller & Söhne"]
KINDS = ["Hospital Pharmacy", "Primary School", "Wholesale Market", "Garden Centre", "Day Nursery"]
NAMES = [" ".join(words) for words in product(OWNERS, KINDS)]
REMARKS = ["", "=1+1", "ring twice", "#N/A", "+31 20 555 0100"]
OPTIONS = ["--capacity", 60, "--speed", 25]


def write_town(path, street="Kade"):
    """Two in three are crowded into its centre."""
    chance = random.Random(3)
    rows = [["id", "name", "lat", "lon", "demand", "opens", "closes", "service (min)", "Address", "Remarks"]]
    rows.append(["D", "Depot Sloterdijk", 52.39, 4.84, 0, "7:00", "18:00", 0, "Radarweg 60", ""])
    for number, name in enumerate(NAMES, start=1):
        spread, hour = 0.008 if number % 3 else 0.03, chance.randint(7, 13)
        place = round(chance.gauss(52.37, spread), 4), round(chance.gauss(4.89, 1.6 * spread), 4)
        window = [f"{hour}:30", f"{hour + 2}:00"] if number % 4 else ["", ""]
        more = [chance.choice([5, 10, 20]), f"{street} {7 * number}, Amsterdam", REMARKS[number % 5]]
        rows.append([f"{number:03}", name, *place, chance.randint(2, 12), *window, *more])
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path
