"""Random problems in random forms read back equal; damaged files never give a traceback."""

import io
import random
from zipfile import ZipFile

import pytest

from prepack_core.files.load import load_problem
from prepack_core.model import InputError
from tests.reading.books import FLAGS, book, read, units_of
from tests.reading.disguises import item_name, lay_out, random_demand, save_text, save_workbook
from tests.reading.plain import plain_table


def test_a_plain_table_is_never_questioned():
    for seed in range(600):
        rows, units = plain_table(random.Random(seed))
        assert units_of(read(rows).problem) == units, seed


def disguised(seed, folder):
    chance = random.Random(seed)
    demand = random_demand(chance)
    save = chance.choice([save_text, save_workbook])
    return chance, demand, save(chance, lay_out(chance, *demand), folder)


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_any_combination_of_forms_reads_back_equal(first, tmp_path):
    for seed in range(first, first + 50):
        _, (stores, items, units), path = disguised(seed, tmp_path)
        problem = load_problem(path, FLAGS).problem
        assert list(problem.stores) == stores, seed
        assert list(problem.items) == list(map(item_name, items)), seed
        assert list(map(list, problem.demand)) == units, seed


def mutated(chance, data):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        junk = chance.choice([b"", b'"', b"\n", b"<", b"9" * 20, b"-", chance.randbytes(2)])
        data[at : at + chance.choice([0, 1, 1, 9, len(data)])] = junk
    return bytes(data)


def mutated_inside(chance, data):
    """Damage that the archive's own checksums do not show."""
    result = io.BytesIO()
    with ZipFile(io.BytesIO(data)) as source, ZipFile(result, "w") as target:
        parts = [
            name for name in source.namelist() if name.startswith("xl/") and "theme" not in name
        ]
        victim = chance.choice([*parts, *["xl/worksheets/sheet1.xml"] * 4])
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, mutated(chance, content) if name == victim else content)
    return result.getvalue()


def outcome(attempt):
    try:
        attempt()
    except InputError as error:
        assert all(fault.cause and fault.remedy for fault in error.faults)
        return "refused"
    return "read"


@pytest.mark.parametrize("first", range(0, 60, 20))
@pytest.mark.slow_checker
def test_a_mutated_file_gives_a_problem_or_a_clean_refusal(first, tmp_path):
    outcomes = set()
    for seed in range(first, first + 20):
        chance, _, path = disguised(seed, tmp_path)
        data = path.read_bytes()
        for _ in range(8):
            inside = data.startswith(b"PK") and chance.random() < 0.8
            path.write_bytes((mutated_inside if inside else mutated)(chance, data))
            outcomes.add(outcome(lambda path=path: load_problem(path, FLAGS)))
    assert outcomes == {"read", "refused"}


WORDS = ["Store", "Size", "Colour", "Item", "Style", "Qty", "Total", "Rank", "S", "M", "Navy", "A"]
WORDS += ["All stores", "Locked", "Supply", "Configurations", "Row Labels", "#N/A", "x: y", " "]


def jumble(chance):
    pool = [*WORDS, *[None] * 8, *[1.0, 2.0, 3.0] * 6, 0.5, -1.0, True, 1e300]
    width = chance.randint(1, 6)
    return [
        chance.choices(pool, k=chance.randint(width - 1, width))
        for _ in range(chance.randint(0, 6))
    ]


@pytest.mark.parametrize("first", range(0, 900, 300))
@pytest.mark.slow_checker
def test_any_cells_give_a_problem_or_a_clean_refusal(first):
    outcomes = set()
    for seed in range(first, first + 300):
        chance = random.Random(seed)
        sheet = chance.choice(["Overlimits", "Items", "Stores", "Fixed_packs", "Parameters"])
        for source in book(jumble(chance)), book("Store|S|M / A|1|2", **{sheet: jumble(chance)}):
            outcomes.add(outcome(lambda source=source: read(source)))
    assert outcomes == {"read", "refused"}
