"""Advice against brute force, through the flags that it names."""

import threading
from functools import partial

import pytest
from openpyxl import load_workbook

from prepack_core import Change, Rule, check, find_advice, make_plan, review, solve
from prepack_core.files import advice_cache
from prepack_core.files.save import save_sheets
from prepack_core.model import Plan
from prepack_core.reading import read_problem
from prepack_core.settings.rule_names import COST_TERMS
from prepack_core.solvers.advice import seconds_to_leave, trials
from prepack_core.solvers.advice.changes import STEPS, ladders
from prepack_core.solvers.advice.wording import advice_message
from prepack_core.solvers.run import Run
from prepack_core.writing import input_sheets
from prepack_core.writing.results.sheets import book_of
from tests.model.builders import plan_of, problem_of
from tests.oracles import brute_force, tiny_problem
from tests.oracles.tiny_problems import ALL_RULES

# Advice aims at a tenth of the time limit. With this one, every trial here ends by itself.
AMPLE = 3000
FRINGE = "Store,XS,S,M\n" + "".join(f"{n},{2 * (n % 3 > 0)},4,6\n" for n in range(9))


def read_again(problem, change):
    return read_problem(book_of(input_sheets(problem)), change.settings).problem


def test_each_rule_that_bars_plans_has_changes_to_try():
    assert set(Rule) - COST_TERMS <= STEPS.keys()


@pytest.mark.parametrize("seed", range(6))
def test_every_change_reads_back_from_its_settings(seed):
    problem = tiny_problem(seed, set(ALL_RULES) - {("loose_cost", "ship_without_demand")[seed % 2]})
    full = Plan.from_arrays(problem, [[1] * len(problem.items)], [[9]] * len(problem.stores))
    for change in (step for ladder in ladders(problem, full) for step in ladder):
        assert read_again(problem, change).model_dump() == change.applied_to(problem).model_dump()


# Between them the cases have every rule. With these seeds, each has a plan that advice can improve.
@pytest.mark.parametrize(("first_rule", "seed"), list(enumerate([0, 1, 2, 4, 5, 5, 6, 11])))
def test_solving_with_the_change_reaches_the_promised_cost(first_rule, seed):
    problem = tiny_problem(seed, ALL_RULES[first_rule::8]).with_parameters(time_limit=AMPLE)
    result = make_plan(problem, workers=1)
    assert result.advice
    assert result.plan == solve(problem, workers=1).plan
    ranks = [(each.extra_units > 0, each.cost) for each in result.advice]
    assert ranks == sorted(ranks)
    for advice in result.advice:
        changed = read_again(problem, advice.change)
        assert check(changed, advice.plan) == advice.evaluation
        assert advice.evaluation.valid and advice.cost < result.cost
        assert solve(changed, workers=1).cost <= advice.cost + 1e-9


def test_the_advice_on_a_tiny_problem_is_the_true_optimum_of_each_change():
    problem = problem_of([[0, 2], [2, 2], [1, 3]], configurations=1, capacities=4, time_limit=AMPLE)
    advice = find_advice(problem, solve(problem, workers=1), workers=1)
    assert len(advice) == 3
    assert [each.cost for each in advice] == [
        brute_force(each.change.applied_to(problem)) for each in advice
    ]


@pytest.mark.parametrize(
    ("stores_that_want_three", "overlimit"),
    [(9, 1), (1, 3)],
    ids=["1 over brings 97% of the saving", "1 over brings 81% of the saving"],
)
def test_the_mildest_step_that_brings_nearly_all_the_saving_is_advised(
    stores_that_want_three, overlimit
):
    """A box of 4 saves 29 at a store that wants 3, and saves 7 at the store that wants 1."""
    demand = [[3]] * stores_that_want_three + [[1]]
    problem = problem_of(demand, configurations=1, capacities=4, overlimit=0, time_limit=AMPLE)
    advice = find_advice(problem, solve(problem, workers=1), workers=1)
    assert {"overlimit": overlimit} in [each.change.parameters for each in advice]


def test_a_saving_that_needs_no_change_is_not_credited_to_one():
    problem = problem_of([[2, 2]], configurations=1, capacities=4, time_limit=AMPLE)
    ships_nothing = review(problem, Plan.from_arrays(problem, [], []))
    assert ships_nothing.cost > solve(problem, workers=1).cost == 0
    assert find_advice(problem, ships_nothing, workers=1) == ()


def test_the_message_says_which_way_each_figure_moves():
    problem = problem_of([[4, 3]], box_cost=1, loose_cost=2)
    boxed = check(problem, plan_of(problem, [[2, 2]], [[2]]))
    loose = check(problem, plan_of(problem, [[2, 2]], [[1]], [[2, 0]]))
    assert advice_message(Change(words="Try"), loose, boxed) == (
        "Try: cost 15.00 to 3.00, fill rate 85.7% to 100.0%, "
        "1 more unit over, 2 fewer loose units, 1 more box."
    )
    assert advice_message(Change(words="Undo"), boxed, loose).endswith(
        "1 fewer unit over, 2 more loose units, 1 fewer box."
    )


def test_a_promise_is_kept_even_by_a_search_that_finds_nothing(prepack, tmp_path, monkeypatch):
    (tmp_path / "buy.csv").write_text(FRINGE)
    line = "solve buy.csv --configurations 1 --capacities 6 --workers 1 --json -"
    line += f" --time-limit {AMPLE}"
    ran = prepack(line)
    assert ran.json["advice"][0]["cost"] <= ran.json["cost"] / 2
    monkeypatch.setattr("prepack_core.solvers.auto.search", lambda run: None)
    for advice in ran.json["advice"]:
        assert advice["message"] in ran.stderr
        again = prepack([*line.split(), "--no-advice", "--seed", "5", *advice["change"]]).json
        assert (again["cost"], again["advice"]) == (advice["cost"], [])


def test_a_remembered_plan_that_is_damaged_or_breaks_a_rule_is_not_used():
    problem = problem_of([[2, 2]], capacities=4)
    advice_cache.remember(problem, Plan.from_arrays(problem, [[2, 2]], [[1]]))
    assert advice_cache.recall(problem.with_parameters(seed=3)).shipments == ((1,),)
    (path,) = advice_cache.advice_folder().iterdir()
    for text in "[[[2,2]],[[7]],null]", "[[[2,2", "[[[1]],[[1]],null]", "7":
        path.write_text(text)
        assert advice_cache.recall(problem) is None


def test_a_good_plan_gets_no_trial_and_all_the_time(monkeypatch):
    problem = problem_of([[20, 21]], capacities=2)
    good, poor = (Plan.from_arrays(problem, [[1, 1]], [[boxes]]) for boxes in (21, 10))
    monkeypatch.setattr(trials, "ladders", None)
    assert find_advice(problem, review(problem, good)) == ()

    monkeypatch.setattr(Run, "seconds", 28)
    run = Run(problem, 30, seconds_to_leave=partial(seconds_to_leave, problem))
    run.offer(poor)
    assert run.remaining == pytest.approx(2 - 0.04 * 30)
    run.offer(good)
    assert run.remaining == 2


def test_no_advice_once_stopped_or_out_of_time():
    problem = problem_of([[0, 2], [2, 2]], configurations=1, capacities=4, time_limit=AMPLE)
    result, stop = solve(problem, workers=1), threading.Event()
    stop.set()
    assert find_advice(problem, result, stop=stop) == ()
    assert find_advice(problem, result.replace(seconds=AMPLE)) == ()
    assert find_advice(problem, result)


def test_ignored_rules_add_up_over_the_sheet_and_the_flags(prepack):
    rules = {"item_supply", "max_per_box", "presentation_minimum"}
    save_sheets(input_sheets(tiny_problem(3, rules)), "rules.xlsx")
    book = load_workbook("rules.xlsx")
    book["Parameters"].append(["Ignore rules", "supply"])
    book.save("rules.xlsx")

    def left(flags):
        items = prepack(f"validate rules.xlsx --json - {flags}").json["item_rules"].values()
        return {name for each in items for name, value in each.items() if value is not None}

    assert left("") == {"max_per_box", "presentation_minimum"}
    assert left("--ignore-rules 'Max per box' --ignore-rules 'Presentation minimum'") == set()
    assert "supply" in left("--ignore-rules none")
    assert 'Did you mean "Supply"' in prepack("validate rules.xlsx --ignore-rules Suply").stderr
