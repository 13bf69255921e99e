"""Seeded tables that hold demand and nothing else, however small, even or lopsided it is."""

TOWNS = ["Leeds", "York", "Bath", "Ely", "Hull", "Derby", "Truro", "Milton Keynes", "St Ives"]
TOWNS += ["Perth", "Dover", "Luton", "Wells", "Ripon"]
NAMED = ["Online", "Web", "Flagship", "Outlet", "Downtown", "West"]
RANGES = [
    ["S", "M", "L", "XL"],
    ["XS", "S", "M", "L", "XL", "2XL"],
    ["8", "10", "12", "14", "16"],
    ["36", "38", "40", "42"],
    ["0-3m", "3-6m", "6-12m", "12-18m"],
]
COLOURS = ["Navy", "Red", "White", "French Navy", "Off White", "Black", "Dusty Pink"]


def _stores(chance, count):
    form = chance.choice(["{}", "10{}", "K{:02}", "{:03}", "Store {}", None])
    names = [form.format(n + 1) for n in range(count)] if form else chance.sample(TOWNS, count)
    if chance.random() < 0.5:
        names[chance.choice([0, -1])] = chance.choice(NAMED)
    return names


def _items(chance, is_small):
    sizes = chance.choice(RANGES)[: chance.randint(1, 4) if is_small else None]
    kind = chance.choice(["sizes", "mixed", "colours", "codes", "goods"])
    if kind == "mixed":
        return [*sizes, chance.choice(["One size", "3XL", "18-24m"])]
    if kind == "colours":
        colours = chance.sample(COLOURS, chance.randint(1, 3))
        return [f"{colour} {size}" for colour in colours for size in sizes]
    if kind == "codes":
        form = chance.choice(["SKU{n}", "TS-100-{size}", "A10{n}", "500123{n}"])
        return [form.format(n=n + 1, size=size) for n, size in enumerate(sizes)]
    return sizes if kind == "sizes" else ["Tee", "Polo", "Hoodie", "Cap"][: len(sizes)]


def _units(chance, stores, items):
    top = chance.choice([3, 9, 40])
    units = [[chance.randint(0, top) for _ in range(items)] for _ in range(stores)]
    row, column = chance.choice([0, -1]), chance.choice([0, -1])
    match chance.choice(["any", "large", "equal", "flat", "100", "1", "zeros", "fractions"]):
        case "large":
            units[row] = [each * 10 for each in units[row]]
        case "equal":
            units = [list(units[0]) for _ in units]
        case "flat":
            units[row] = [chance.randint(1, top)] * items
        case "100":
            units[row][column] += max(100 - sum(units[row]), 0)
        case "1":
            units[row] = [0] * items
            units[row][column] = 1
        case "zeros":
            units[row] = [0] * items
            for each in units:
                each[column] = 0
        case "fractions":
            units = [[round(chance.uniform(0, top), 1) for _ in each] for each in units]
    if not any(map(any, units)):
        units[0][0] = 2
    return units


def plain_table(chance):
    """The rows of a wide table or a list, and the units of each store and item in it."""
    is_small = chance.random() < 0.7
    stores = _stores(chance, chance.randint(1, 6) if is_small else chance.randint(7, 14))
    items = _items(chance, is_small)
    units = _units(chance, len(stores), len(items))
    truth = {
        (store, item): each
        for store, row in zip(stores, units, strict=True)
        for item, each in zip(items, row, strict=True)
    }
    if chance.random() < 0.6:
        rows = [[store, *map(float, row)] for store, row in zip(stores, units, strict=True)]
        return [["Store", *items], *rows], truth
    lines, repeats = [], chance.choice([0, 0.3])
    for key, each in truth.items():
        parts = [1, each - 1] if each % 1 == 0 < each and chance.random() < repeats else [each]
        lines += [[*key, float(part)] for part in parts]
    header = "Size" if any(items[0] == sizes[0] for sizes in RANGES) else "Item"
    return [["Store", header, chance.choice(["Qty", "Units", "Demand"])], *lines], truth
