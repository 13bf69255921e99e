"""What the values of one column look like, whatever its header is."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from itertools import islice, pairwise
from typing import Literal

import numpy as np

from prepack_core.common.text import quoted
from prepack_core.model.base import Bools, Floats, Ints
from prepack_core.sheets.grid import Value

from ...cells import vocabulary
from ...cells.numbers import NumberError, NumberReader
from ...cells.text import is_blank, is_date, text_of
from ...headers.table import Table, is_quantity_like, is_size_run
from .coded_names import Labels

Content = Literal["nothing", "numbers", "text", "mixed"]
# How many values a column is judged by, and from how many rows its examples are shown.
SAMPLE = 200
FEW = 40
# The fraction of a column's examples that must pass a test for the column to pass it.
_MOSTLY = 0.8
# More units than this on a usual line are likelier money or a code.
_USUAL_UNITS = 1000


class Profile:
    """Facts about one column's header and values, from which its role is decided.

    Each fact is worked out when it is first asked for, and most from a sample of the first values.
    """

    def __init__(self, table: Table, column: int) -> None:
        self._table, self.column = table, column
        self.header = table.headers[column]

    @cached_property
    def sample(self) -> list[Value]:
        """The column's first values that are not blank."""
        values = (self._table.view.value(row, self.column) for row in self._table.body)
        return list(islice((value for value in values if not is_blank(value)), SAMPLE))

    @cached_property
    def examples(self) -> list[str]:
        """The different texts of the sample, without totals and notes."""
        texts = dict.fromkeys(map(text_of, self.sample))
        is_aside = vocabulary.mentions_total, vocabulary.looks_like_note
        return [t for t in texts if t.isdecimal() or not any(test(t) for test in is_aside)]

    @cached_property
    def shown(self) -> str:
        """The first few different values, as text for a message."""
        return few_of(map(text_of, self._table.view.column(self.column, self._table.body[:FEW])))

    @property
    def name(self) -> str:
        """What a message calls the column: its header in quotes, or else its letter."""
        return quoted(self.header) if self.header else self._table.view.column_name(self.column)

    @property
    def title(self) -> str:
        """The name with a few values, for a question: `"Discount" (0.1, 0, 0.25)`."""
        return f"{self.name} ({self.shown or 'empty'})"

    @cached_property
    def content(self) -> Content:
        """What the sample holds: nothing, text with no numbers, mostly numbers, or a mix."""
        if not self.sample:
            return "nothing"
        texts = sum(map(self._counts_as_text, self.sample))
        if texts and not any(map(is_quantity_like, self.sample)):
            return "text"
        return "numbers" if texts * 2 < len(self.sample) else "mixed"

    def _counts_as_text(self, value: Value) -> bool:
        """Whether a value is evidence that the column holds no numbers.

        A placeholder or a repeated header is not. Nor is a date under a header that may be an
        item's, since Excel may have made it from a number.
        """
        text, header = text_of(value), self.header
        if is_quantity_like(value) or vocabulary.is_placeholder(text) or text == header:
            return False
        return not (is_date(value) and header and not vocabulary.mentions_detail(header))

    @cached_property
    def labels(self) -> Labels:
        """The text of every row of the column."""
        return Labels.of(self._table.view.names_in_column(self.column, self._table.body))

    @cached_property
    def first_names(self) -> list[str]:
        """The text of the column's first rows, with the leading zeros of their number format."""
        return self._table.view.names_in_column(self.column, self._table.body[:SAMPLE])

    @cached_property
    def is_filled(self) -> Bools:
        """For each row, whether its cell is not blank."""
        return ~self.labels.among([""])

    @cached_property
    def codes(self) -> Ints:
        """The code of every row's text, where a blank takes the code of the text above it."""
        above = np.maximum.accumulate(np.where(self.is_filled, np.arange(len(self.labels)), 0))
        return self.labels.codes[above]

    @cached_property
    def repeats(self) -> bool:
        """Whether more than a third of the values repeat an earlier one."""
        count = int(self.is_filled.sum())
        return (count - len(set(self.labels.names) - {""})) * 3 > count

    @cached_property
    def numbers(self) -> Floats:
        """The values of the sample that are numbers."""
        reader, numbers = NumberReader(self.sample, None, self._table.view.grid.delimiter), []
        for value in self.sample:
            with suppress(NumberError):
                numbers.append(reader.read(value))
        return np.array([each for each in numbers if each is not None]).clip(-1e18, 1e18)

    def mostly(self, test: vocabulary.Test) -> bool:
        """Whether the column has examples, and most of them pass `test`."""
        return bool(self.examples) and sum(map(test, self.examples)) >= _MOSTLY * len(self.examples)

    @cached_property
    def holds_dates(self) -> bool:
        return self.mostly(vocabulary.is_date_text)

    @property
    def is_numeric(self) -> bool:
        """Whether the column holds mostly numbers, which are not dates such as 202601."""
        return self.content == "numbers" and len(self.numbers) > 0 and not self.holds_dates

    @property
    def has_fractions(self) -> bool:
        """Whether any number has a fraction other than a half, which a shoe size may have."""
        return self.is_numeric and bool((self.numbers * 2 % 1).any())

    @cached_property
    def holds_codes(self) -> bool:
        """Whether the numbers look like codes: with leading zeros, or all of one length over 2."""
        digits = list(filter(str.isdecimal, self.first_names))
        widths = set(map(len, digits))
        return self.is_numeric and (
            any(re.match(r"0\d", text) for text in digits) or (len(widths) == 1 and min(widths) > 2)
        )

    @property
    def counts_up(self) -> bool:
        """Whether the numbers only rise, in small steps, as those of lines and receipts do."""
        steps = np.diff(self.numbers)
        return len(steps) > 1 and bool((steps >= 0).all() and steps.any() and np.median(steps) <= 1)

    @property
    def numbers_lines(self) -> bool:
        """Whether the numbers run 1, 2, 3 or 10, 20, 30 in each of several documents."""
        numbers = self.numbers
        if not self.is_numeric or numbers[0] not in (1, 10):
            return False
        starts = numbers[1:] == numbers[0]
        return bool(starts.any() and (starts | (np.diff(numbers) == numbers[0])).all())

    @cached_property
    def holds_letter_sizes(self) -> bool:
        """Whether there are several values, and most end in a size such as S or XL."""
        return len(self.examples) > 1 and self.mostly(vocabulary.ends_in_letter_size)

    @cached_property
    def holds_numbered_sizes(self) -> bool:
        """Whether the numbers form a run such as 36, 38, 40 or 8, 8.5, 9.

        That is weak evidence of sizes. A run such as 1, 2, 3 does not count, since units look the
        same.
        """
        sizes = np.unique(self.numbers).tolist() if self.is_numeric else []
        is_run = is_size_run([f"{size:g}" for size in sizes])
        return is_run and (sizes[0] > 4 or all(b - a != 1 for a, b in pairwise(sizes)))

    @cached_property
    def holds_sizes(self) -> bool:
        """Whether the values are surely sizes, and the header mentions no store or detail."""
        header = self.header
        if vocabulary.mentions_detail(header) or vocabulary.mentions_store(header):
            return False
        is_named = vocabulary.mentions_size(header) and self.mostly(vocabulary.is_bare_size)
        return is_named or self.holds_letter_sizes

    @cached_property
    def may_hold_sizes(self) -> bool:
        """Whether the values could be sizes, and the header does not say what else they are."""
        tests = vocabulary.mentions_detail, vocabulary.mentions_figure, vocabulary.mentions_person
        if self.holds_periods or any(test(self.header) for test in tests):
            return False
        is_worded = self.content != "numbers" and self.mostly(vocabulary.is_bare_size)
        is_like = is_worded or self.holds_numbered_sizes or vocabulary.mentions_size(self.header)
        return is_like and not (self.holds_marks or vocabulary.mentions_quantity(self.header))

    @property
    def holds_names(self) -> bool:
        """Whether the values are words or codes, rather than plain numbers."""
        return bool(self.sample) and (not self.is_numeric or self.holds_codes)

    @cached_property
    def holds_marks(self) -> bool:
        """Whether the values only say yes or no. A lone store may be called 1."""
        said = set(map(vocabulary.yes_or_no, self.examples))
        return bool(said) and None not in said and self.examples not in (["1"], ["X"], ["N"])

    @cached_property
    def holds_statuses(self) -> bool:
        """Whether a good part of the values are states of an order, such as Paid or Cancelled."""
        states = (vocabulary.mentions_sold(t) or vocabulary.marks_no_sale(t) for t in self.examples)
        return len(self.examples) < FEW and sum(states) * 3 > len(self.examples)

    @cached_property
    def usual(self) -> float:
        """The median size of the numbers, or 0 if there are none."""
        return float(np.median(np.abs(self.numbers))) if len(self.numbers) else 0

    @cached_property
    def holds_counts(self) -> bool:
        """Whether the numbers look like counts or forecasts, not serials, shares or money."""
        numbers = self.numbers
        is_serial = self.counts_up and (self.holds_codes or len(set(numbers)) > 11)
        if not self.is_numeric or is_serial:
            return False
        if not (numbers % 1).any():
            return self.usual < _USUAL_UNITS
        # Money has at most two decimals, and is large, ends in .9 or more, or is named as money.
        is_priced = self.usual >= 10 or np.mean(numbers % 1 > 0.89) > 0.5
        is_money = is_priced or vocabulary.may_be_money(self.header)
        return bool(numbers.max() > 1) and not (is_money and np.allclose(numbers, numbers.round(2)))

    @property
    def holds_percentages(self) -> bool:
        """Whether most of the sample is text that ends in a percent sign.

        A single such cell does not count, and is reported as a fault of that cell.
        """
        signs = sum(isinstance(each, str) and each.rstrip().endswith("%") for each in self.sample)
        return signs * 2 > len(self.sample)

    @cached_property
    def holds_colours(self) -> bool:
        """Whether more than two thirds of the examples name a colour."""
        return sum(map(vocabulary.is_colour_name, self.examples)) * 3 > len(self.examples) * 2

    @cached_property
    def holds_periods(self) -> bool:
        """Whether the header or the values show dates or periods. Ages are sizes instead."""
        if vocabulary.mentions_time(self.header):
            is_size = vocabulary.mentions_size(self.header) or self.mostly(_is_an_age)
            return self.holds_dates or not is_size
        return self.holds_dates or (not self.is_numeric and self.mostly(vocabulary.is_period))

    @cached_property
    def names_transactions(self) -> bool:
        """Whether the column identifies the sale of each line, as a receipt number does."""
        return (
            vocabulary.mentions_transaction(self.header)
            and (vocabulary.mentions_sale_detail(self.header) or self.mostly(_has_digits))
            and not (
                vocabulary.mentions_kind(self.header) or vocabulary.mentions_quantity(self.header)
            )
        )


def few_of(texts: Iterable[str]) -> str:
    """Join the first three different texts for a message, with dots if there are more."""
    few = [quoted(text)[1:-1] for text in dict.fromkeys(texts) if text]
    return ", ".join([*few[:3], "..."] if len(few) > 3 else few)


def _has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_an_age(text: str) -> bool:
    """Whether a value is a size such as 3-6m or 2 years, rather than a number or a period."""
    is_number = text.replace(":", "").isdecimal()
    return not is_number and vocabulary.is_bare_size(text) and not vocabulary.is_period(text)
