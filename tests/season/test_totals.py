"""A season's figures and sentences, on styles small enough to work out by hand."""

from prepack_core import StylePlan
from prepack_core.season.sheets.wording import sharing_in_words, verdict

# With one configuration of four units, and so one ratio for a group.
ONE_PACK = {"Styles": [["Style", "Configurations"], ["Tee", 1], ["Polo", 1]]}


def lines(style, **stores):
    """Each store wants so many units of S and of M."""
    return [
        [style, store, "Navy", size, units]
        for store, wanted in stores.items()
        for size, units in zip("SM", wanted, strict=True)
    ]


def test_a_store_is_short_or_over_by_what_its_styles_add_up_to(season):
    tee = lines("Tee", Leeds=(20, 20), York=(2, 1), Hull=(1, 0))
    season.go(tee + lines("Polo", Leeds=(20, 20), York=(1, 2)), ONE_PACK, advice=False)
    stores = season.done.stores
    assert {name: (s.demand, s.units, s.understock, s.overstock) for name, s in stores.items()} == {
        "Leeds": (80, 80, 0, 0),
        "York": (6, 8, 0, 2),
        "Hull": (1, 0, 1, 0),
    }
    assert [store.fill_rate for store in stores.values()] == [1, 1, 0]


def test_a_store_that_gets_nothing_is_named_once(season):
    demand = lines("Tee", Leeds=(2, 2), Hull=(1, 0)) + lines("Polo", Leeds=(2, 2))
    styles = season.go(demand, advice=False)
    (warning,) = (text for text in styles["Tee"].warnings if "Hull" in text)
    assert "gets nothing" in warning


def test_a_size_that_the_shared_ratio_lacks_is_put_down_to_the_lock(season):
    demand = lines("Tee", Leeds=(40, 0)) + lines("Polo", Leeds=(4, 1))
    styles = season.go(demand, ONE_PACK, shared_packs=True)
    assert any("no locked pack holds any" in text for text in styles["Polo"].warnings)


def test_sharing_costs_what_a_style_loses_against_packs_of_its_own(season):
    demand = lines("Tee", Leeds=(20, 20)) + lines("Polo", Leeds=(1, 3))
    styles = season.go(demand, ONE_PACK, shared_packs=True)
    # Polo's box of 2 and 2 leaves it one unit short, at 10, and one over, at 1.
    assert [style.sharing_cost for style in styles.values()] == [0, 11]
    (sentence,) = sharing_in_words(season.done)
    assert "sharing costs 11.00 more" in sentence
    assert sentence.endswith("It costs most for Polo (11.00).")


def test_a_style_is_solved_again_when_another_changes_their_ratios(season):
    polo = lines("Polo", Leeds=(2, 2))
    season.go(lines("Tee", Leeds=(20, 20)) + polo, ONE_PACK, shared_packs=True)
    assert season.done.groups[0].ratios == ((2, 2),)
    styles = season.go(lines("Tee", Leeds=(10, 30)) + polo, ONE_PACK, shared_packs=True)
    assert season.done.groups[0].ratios == ((1, 3),)
    assert [contents for _, contents in styles["Polo"].order_lines] == ["1 × Navy S, 3 × Navy M"]


def test_the_verdict_of_a_plan_that_is_not_proven_promises_nothing():
    style = StylePlan(style="Tee", status="feasible", cost=1000, lower_bound=0)
    assert verdict(style) == "Keeps every rule"
