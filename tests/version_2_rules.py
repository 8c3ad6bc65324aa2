"""Draws the rules of format version 2 over the records of a random scenario. `random_tables` calls it."""

from datetime import time, timedelta
from itertools import permutations

POSTCODES = ("LS1 6AA", "LS16 9ZB", "B12 4AA", "BA1 1AA", "04109")


class Drawing:
    def __init__(self, rng, records):
        self.rng, self.records = rng, records
        self.sites = records["Sites"]
        self.shops = [site for site in self.sites if site["Type"] == "retailer"]
        self.bases = [site for site in self.sites if site["Type"] != "retailer"]

    def sometimes(self, chance, value):
        return value if self.rng.random() < chance else None

    def set(self, name, value):
        if value is not None:
            self.records["Settings"].append({"Setting": name, "Value": value})

    def rounds(self):
        rng, sometimes = self.rng, self.sometimes
        for site in self.sites:  # within a day's drive
            site |= {"Latitude": round(rng.uniform(47, 47.6), 3), "Longitude": round(rng.uniform(2, 2.9), 3)}
        self.set("Road factor", sometimes(0.3, 1.2))
        self.set("Stop minutes", sometimes(0.5, rng.randint(5, 30)))
        pairs = [(base["Site"], vehicle) for base in self.bases for vehicle in ("Van", "Truck")]
        self.records["Rounds"] = [
            {
                "Base": base,
                "Vehicle": vehicle,
                "Trip cost": rng.randint(0, 30) + 15 * (vehicle == "Truck"),
                "Cost per km": sometimes(0.9, rng.randint(1, 5) / 10),
                "Cost per stop": sometimes(0.4, rng.randint(1, 6)),
                "Max stops": sometimes(0.3, rng.randint(1, 3)),
                "Max km": sometimes(0.25, rng.randint(100, 220)),
                "Max hours": sometimes(0.3, rng.randint(5, 10) / 2),
                "Speed": sometimes(0.5, rng.choice([45, 75])),
                "Returns": sometimes(0.25, "no"),
                "Transit": sometimes(0.15, 1),
                "Max trips": sometimes(0.35, rng.randint(1, 2)),
            }
            for base, vehicle in rng.sample(pairs, rng.randint(1, min(3, len(pairs))))
        ]
        share = rng.choice([0, 0.3, 0.8])  # drawn freely, so some detours are shorter than the direct leg
        self.records["Distances"] = [
            {
                "From": a["Site"],
                "To": b["Site"],
                "Km": rng.randint(5, 90),
                "Minutes": sometimes(0.5, rng.randint(9, 99)),
            }
            for a, b in permutations(self.sites, 2)
            if rng.random() < share
        ]
        for base in self.bases:
            base["Opens"] = sometimes(0.5, time(rng.randint(5, 8)))
            base["Closes"] = sometimes(0.3, rng.choice([time(13), time(17, 30), timedelta(1)]))
        for shop in self.shops:
            opens = rng.randint(7, 11)
            shop["Opens"] = sometimes(0.5, time(opens, rng.choice([0, 30])))
            shop["Closes"] = sometimes(0.5, time(opens + rng.randint(1, 4), 0, rng.choice([0, 30])))
            shop["Stop minutes"] = sometimes(0.3, rng.randint(0, 45))

    def carriers(self):
        rng, sometimes = self.rng, self.sometimes
        for site in self.sites:
            site["Postcode"] = sometimes(0.8, rng.choice(POSTCODES))
            site["Zones"] = rng.choice(["North", "South"]) if site["Type"] == "retailer" else "Ours"
        self.records["Rates"] = []
        for name, by_weight in rng.sample([("Pallet line", False), ("Parcels", True)], rng.randint(1, 2)):
            unit = 10 if by_weight else 1
            self.records["Vehicles"].append(
                {
                    "Vehicle": name,
                    "Charged by": "weight" if by_weight else None,
                    "Weight per volume": sometimes(0.6 * by_weight, rng.randint(4, 12)),
                    "Round up to": sometimes(0.5, unit * rng.choice([1, 2])),
                    "Surcharge": sometimes(0.5, 0.12),
                    "Weight capacity": sometimes(0.2, rng.randint(60, 120)),
                    "Trips per period": sometimes(0.15, rng.randint(1, 3)),
                }
            )
            origins = ["Ours", rng.choice(self.bases)["Site"]]
            destinations = ["North", "South", "Ours", "LS", "LS1", "B", "04", rng.choice(self.shops)["Site"]]
            for origin, to in rng.sample([(a, b) for a in origins for b in destinations], rng.randint(4, 8)):
                lane = {"Vehicle": name, "From": origin, "To": to}
                lane |= {"Transit": sometimes(0.25, 1), "Max trips": sometimes(0.2, rng.randint(1, 2))}
                price, rate, by_rate = rng.randint(10, 40), rng.randint(8, 16), rng.random() < 0.5
                for band, top in enumerate(sorted(rng.sample(range(2, 16), rng.randint(1, 3)))):
                    charges = {"Rate": rate * 0.75**band / unit, "Minimum": sometimes(0.5, price)}
                    charges = charges if by_rate else {"Price": price + rng.randint(5, 25) * band}
                    self.records["Rates"].append(lane | {"Up to": top * unit} | charges)

    def rules(self):
        """Those of a firm's customers and goods."""
        rng, sometimes, records = self.rng, self.sometimes, self.records
        self.set("Whole orders", sometimes(0.15, "yes"))
        self.set("Unlimited stock", sometimes(0.2, "yes"))
        if rng.random() < 0.4:
            records["Products"][0]["Class"] = "chilled"
            for product in records["Products"][1:]:
                product["Class"] = sometimes(0.5, "dry")
            classes = sorted({product["Class"] for product in records["Products"]} - {None})
            for vehicle in records["Vehicles"]:
                vehicle["Carries"] = sometimes(0.5, ", ".join(rng.sample(classes, rng.randint(1, len(classes)))))
        vehicles, goods = [vehicle["Vehicle"] for vehicle in records["Vehicles"]], len(records["Products"])
        for site in self.sites:
            site["Vehicles"] = sometimes(0.12, ", ".join(rng.sample(vehicles, len(vehicles) - 1)))
            if site["Type"] != "factory":
                site["Deliveries per period"] = sometimes(0.25, rng.randint(1, 2))
            if site["Type"] == "warehouse":
                site["Handling cost"] = sometimes(0.4, rng.randint(1, 4) / 2)
        for shop in self.shops:
            shop["Shelf capacity"] = sometimes(0.25, goods * rng.randint(6, 14))
            shop["Whole orders"] = sometimes(0.3, rng.choice(["yes", "yes", "no"]))
        for route in records["Routes"]:
            route |= {"Volume cost": sometimes(0.15, rng.randint(1, 3)), "Weight cost": sometimes(0.15, 0.1)}
        for line in records["Demand"]:
            line["Unmet penalty"] = sometimes(0.15, rng.randint(5, 150))
