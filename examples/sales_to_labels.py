"""Take the buy plan of buy-plan.xlsx from its sales to the vendors' orders and the labels."""

from pathlib import Path

from prepack_core import ExportOptions, plan_season

buy_plan = Path(__file__).with_name("buy-plan.xlsx")
season = plan_season(buy_plan, "buys", time_limit=0.2, keep_edits=True, export=ExportOptions())
for style in season.styles:
    print(f"{style.style}: {style.error or f'{style.ordered} of {style.units_to_buy} units'}")
for vendor, totals in season.vendors.items():
    print(f"{vendor} delivers {totals.ordered:,} units, and {totals.held_back:,} are held back")
print(f"The orders, pick lists and labels are in {season.folder / str(season.export)}")
