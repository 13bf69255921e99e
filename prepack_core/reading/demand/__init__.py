"""Read the demand, however it is laid out.

`reader` finds the table and then takes three steps: `proposing` gives each column its role,
`applying` turns the cells into lines, and `summing` adds the lines up by store and item. `columns`
holds what the steps have in common. Where the evidence is not enough, a step asks a question
instead of guessing. A question is a fault that offers answers, and an answer is a set of settings
that may resolve it (see `reading.options`). `answers` joins all the steps' questions into one.

`proposing` alone decides. It lists whole layouts, scores them by the table in `weights`, and reads
the best only if it clearly leads. The later steps never change a role.

The demand comes in three shapes. A grid has a row for each store and a column for each item. A grid
with its stores across the top is transposed first. A list has a line for each store and item.

A label is a text that names a row's store or item. A detail is a column that is neither a label nor
units, such as a region. A figure, or measure, is a number other than demand, such as a price or
stock. A grade is a row that stands for several stores with the same demand.
"""
