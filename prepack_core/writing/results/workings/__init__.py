"""The workings: the hidden sheet whose formulas cost the plan as it stands on the visible sheets.

The formulas repeat the sums of `model.checker`, so a new cost goes here too. Stores and
configurations are looked up by name, so the buyer may sort the plan. Demand and costs are those
that the search used, held as values.

The sheet is a stack of named tables (`tables`), which `sheet` adds in this order:

- `plan_copy`: the plan as it now stands, in its original order, and the units that it ships.
- `misfit`: the units short and over, and what they cost, by store and by item.
- `totals`: the figures of the whole plan.
- `order`: the units held back and ordered, and their value.
- `edit_flags`: cells that turn to 1 once the plan or the demand has been edited.
"""

from .sheet import MOST_LIVE_CELLS, MOST_LIVE_STORES, is_live, workings_sheet

__all__ = ["MOST_LIVE_CELLS", "MOST_LIVE_STORES", "is_live", "workings_sheet"]
