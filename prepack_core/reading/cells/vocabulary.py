"""What headers and labels mean, in the languages that exports are commonly written in.

Most names here are tests, which take a text and return a bool. As a rule `is_x` matches the whole
text, and `mentions_x` matches any word in it; a comment says where that is not so. Every pattern is
matched against `key(text)`: lower case, no accents, single spaces between words. The words
themselves are in the folder `words`, one file a subject.
"""

import re
import tomllib
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from importlib import resources

from prepack_core.common import dates

Test = Callable[[str], bool]

_DIGITS = re.compile(r"\d+")
_BREAK = re.compile(r"[ _.(-]+")


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Reduce a text to its words in lower case, so that `StoreNo.` and `store #` are `store no`.

    Accents are dropped, and only the first 200 characters are read.
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200]).casefold()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.replace("°", "o")))
        text = unicodedata.normalize("NFC", text)
    return " ".join(re.findall(r"[^\W_]+", text.replace("#", " no ").replace("%", " percent ")))


def matching_key(text: str) -> str:
    """Reduce the name of a sheet, parameter or column to a form without case or spacing."""
    return key(text).replace(" ", "").replace("color", "colour")


@cache
def _lists(subject: str) -> dict[str, str]:
    """Load the lists of one file of the folder `words`."""
    file = resources.files(__package__) / "words" / f"{subject}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8-sig"))


@cache
def words(name: str) -> tuple[str, ...]:
    """Return the `key` of each entry of a list. `stores.grade` is `grade` in `stores.toml`."""
    subject, _, title = name.partition(".")
    return tuple(filter(None, map(key, re.split("[,\n]", _lists(subject)[title]))))


def _any(name: str, *patterns: str) -> str:
    """Return a pattern for any entry of a list, whose spaces are optional, or of `patterns`."""
    entries = (entry.replace(" ", " ?") for entry in words(name))
    return f"(?:{'|'.join((*patterns, *entries))})"


def _test(pattern: str) -> Test:
    """Return a test of whether a whole text matches `pattern`."""
    # Compiled on first use: a plain sheet needs few of them.
    compiled = lru_cache(lambda: re.compile(pattern))
    return lambda text: compiled().fullmatch(key(text)) is not None


def _containing(pattern: str) -> Test:
    """Return a test of whether any words of a text match `pattern`."""
    return _test(f"(?:.* )?{pattern}(?: .*)?")


_STORE = _any("stores.store")
_CODE = _any("labels.code")
_NAME = _any("labels.name")
_COLOUR = _any("colours.colour")
_SIZE = _any("sizes.size")
_ITEM = _any("items.item")
_STYLE = _any("items.style")
_QUANTITY = _any("quantities.quantity")
_TOTAL = _any("quantities.total")
_MEASURE = _any("quantities.measure")
_DETAIL = _any("labels.detail")
_LETTER_SIZE = r"(?:x{0,5}[sl]|m|[1-9] ?x[sl]?|small|medium|large|(?:x+|extra) ?(?:small|large))"
_OTHER_SIZE = _any(
    "sizes.other",
    r"[etx]+g+|t+p|y[xsml]+|[xsml]+[tp]|[a-k]",
    r"(?:uk|us|eu|fr|it|w|t|sz|size)?\d{1,3}(?:[a-z]{1,2}|mths?|months?|yrs?|years?|[xl]\d\d)?",
)

_STORES = _any("stores.several")
_HOW_MANY = f"(?:{_any('stores.how_many')} ?(?:of |de )?)"

# Headers of the stores and of the parts of an item's name.

is_store = _test(
    f"(?!{_HOW_MANY}{_STORES}$)"
    f"(?:{_STORE}(?: ?{_CODE}| ?{_NAME})?|(?:{_CODE}|{_NAME}) ?(?:de |du |of )?{_STORE})"
)
is_store_code = _test(f"{_STORE} ?{_CODE}|{_CODE} ?(?:de |du )?{_STORE}")
is_store_name = _test(f"{_STORE} ?{_NAME}|{_NAME} ?(?:de |du |of )?{_STORE}")
# The commonest words for a store, which are surer than Site or Customer.
is_plain_store = _test(_any("stores.surely_store"))
is_code = _test(_CODE)
is_name = _test(_NAME)
mentions_store = _containing(_STORE)
is_colour = _test(f"(?:{_ITEM} ?)?{_COLOUR}(?: ?{_CODE}| ?{_NAME})?")
is_size = _test(f"(?:{_ITEM} ?|shoe ?)?{_SIZE}(?: ?{_CODE}| ?{_NAME})?")
is_item = _test(f"{_ITEM}(?: ?{_CODE}| ?{_NAME})?|{_COLOUR} (?:and )?{_SIZE}")
is_style = _test(f"{_STYLE}(?: ?{_CODE}| ?{_NAME}| ?{_COLOUR})?")
# A short word such as "id" may be joined only to a known word: Storeid counts, but Paid does not.
ends_in_code = _test(
    f"(?:.* )?(?:{_STORE}|{_ITEM}|{_STYLE}|{_COLOUR}|{_SIZE})?{_CODE}"
    f"|.*{_any('labels.code_ending')}"
)
mentions_size = _containing(_SIZE)
# Words that may mean a store, but may also mean a shopper or a till.
mentions_customer = _containing(_any("stores.customer"))

# Headers of numbers and of details.

is_quantity = _test(
    f"(?:{_any('quantities.before_quantity')} ?)?{_QUANTITY}(?: ?(?:in )?{_QUANTITY})*"
)
# Means a total and names nothing in particular: Grand Total or All stores, but not Navy total.
is_bare_total = _test(
    f"(?:{_any('quantities.before_total')} )?{_TOTAL}"
    f"(?: (?:{_QUANTITY}|{_any('quantities.after_total')}|(?:all |per |by )?"
    f"(?:{_STORE}|{_SIZE}|{_ITEM})))*|all(?: (?:{_STORE}|{_SIZE}|{_ITEM}|{_COLOUR}))?"
)
mentions_total = _containing(_TOTAL)
mentions_measure = _containing(_MEASURE)
mentions_detail = _containing(f"(?:{_DETAIL}|{_MEASURE})")
_FILLER = _any("quantities.filler", r"\d++")
_AGE = r"(?:up to )?(?:\d\d? (?:to )?){1,2}(?:months?|mths?|years?|yrs?|weeks?|mois|ans?)"
# Made up of words for details and measures alone: Sales LY or Week 12, but not the size 2 years.
is_only_detail = _test(
    rf"(?!{_AGE}$)(?=.*\b(?:{_DETAIL}|{_MEASURE})(?:\b|\d))"
    f"(?:(?:{_DETAIL}|{_MEASURE}|{_STORE}|{_CODE}|{_FILLER}|{_QUANTITY}|size) ?){{1,6}}"
    f"|{_STORE} (?:size|{_CODE})"
)
is_item_detail = _test(_any("items.detail"))
is_row_number = _test(_any("labels.row_number"))
_OTHER_FIGURE = _any("quantities.other_figure")
_FIGURE = f"(?:{_MEASURE}|{_OTHER_FIGURE})"
_SOLD = _any("quantities.sold")
_PLANNED = _any("quantities.planned")
_KIND = _any("orders.kind", r"(?<!payment\s)type")
mentions_figure = _containing(_FIGURE)
# Made up of words for figures and quantities alone, such as DC stock or Unit price.
is_only_figure = _test(
    rf"(?=.*\b(?:{_FIGURE}|{_QUANTITY})\b)"
    f"(?:(?:{_FIGURE}|{_QUANTITY}|{_FILLER}|size|dc|warehouse|depot|{_STORE}) ?){{1,5}}"
)
mentions_kind = _containing(_KIND)
is_planned_quantity = _test(f"(?:(?:{_PLANNED}|{_QUANTITY}|final|initial|store) ?){{1,3}}")
mentions_quantity = _containing(f"(?:{_QUANTITY}|{_SOLD})")
# A header such as Sales or Amount, which means units only if the numbers look like units.
may_be_units = _test(
    f"(?:net |gross |total |sum of |{_PLANNED} )?(?:sales|ventes|{_SOLD})(?: {_PLANNED})?"
    f"|{_any('quantities.may_be_units')}"
)
may_be_money = _containing(_any("quantities.may_be_money"))
is_unit_cost = _test(_any("items.unit_cost"))
is_barcode = _test(f"(?:{_ITEM} ?)?{_any('items.barcode')} ?(?:\\d\\d?|{_CODE})?")
is_sku = _test(f"sku(?: ?{_CODE})?")
is_description = _test(f"(?:(?:{_ITEM}|{_STYLE}) ?)?(?:description|desc)")
is_vendor = _test(_any("items.vendor") + f"(?: ?{_CODE}| ?{_NAME})?")
is_currency = _test(f"(?:cost ?)?{_any('items.currency')}(?: ?{_CODE})?")
mentions_remark = _containing(_any("labels.remark"))
# A header such as Doors or No. of stores.
counts_stores = _test(f"{_HOW_MANY}?{_STORES}|{_STORE} (?:count|cnt|qty)")
mentions_grade = _containing(_any("stores.grade"))

# Dates, transactions and returns.

mentions_time = _containing(_any("dates.time"))
_TRANSACTION = _any("orders.transaction_fact")
# The facts of a transaction that may be words, such as its cashier. The others hold digits.
mentions_sale_detail = _containing(_any("orders.fact_in_words"))
mentions_transaction = _containing(_TRANSACTION)
is_transaction = _test(_any("orders.transaction") + f"(?: ?{_CODE})?")
_MONTH = _any("dates.month")
# A period such as Week 3, 2026-01 or Jan. W1 to W19 are weeks, and higher ones may be waists.
is_period = _test(
    r"(?:20\d\d )?(?:(?:week|wk|kw|cw|q|period|month|day|fy|ss|aw|fw) ?\d+|w ?[01]?\d)(?: \d+)?"
    rf"|20\d\d(?: ?w?\d\d?){{0,2}}|\d\d? \d\d? 20\d\d|(?:\d+ )?{_MONTH}(?: ?\d+)?"
)
_is_numbered_period = _test(r"20\d\d w?[0-5]\d")
mentions_return = _containing(_any("orders.returned"))
mentions_void = _containing(_any("orders.cancelled"))
mentions_status = _containing(_any("orders.status"))
mentions_outcome = _containing(_any("orders.outcome"))
mentions_sold = _containing(_any("orders.sold"))
mentions_person = _containing(_any("orders.person"))
mentions_handling = _containing(_any("orders.handling"))
_is_negated = _containing(_any("orders.negation"))
_mentions_origin = _containing(_any("stores.made_in"))
_mentions_billing = _containing(_any("orders.billing"))
_mentions_item = _containing(_any("items.product_name", _ITEM, _STYLE))
_PLACES = {
    rank: _containing(_any(f"stores.{name}"))
    for name, rank in {
        "state": 0.9,
        "town": 0.8,
        "area": 0.7,
        "country": 0.4,
        "origin": 0.1,
    }.items()
}

# Words in the names of items.

is_fit = _test(_any("sizes.fit"))
is_shade = _test(_any("colours.shade"))
mentions_goods = _containing(_any("items.goods"))

# Labels of rows.

mentions_a_place = _containing(_any("stores.address"))
# A row with one of these names is a store however odd its numbers are, unless it is a subtotal.
is_a_place = _test(_any("stores.part_of_town"))
hints_at_a_figure = _containing(_any("stores.not_a_store", r"\w+(?:bestand|lager)"))
# Mentions a store, or a channel that is supplied like one.
sells_as_a_store = _containing(_any("stores.channel", _STORE))
is_way_to_sell = _test(_any("stores.way_to_sell"))
is_region = _test(f"(?:.* )?{_any('stores.region')}(?: .*)?|(?:{_any('stores.compass')} ?){{1,2}}")
# The label of a row of figures about the stores, such as Average or Size mix %.
is_statistic = _test(
    _any("quantities.statistic").join(
        ("(?:(?:size|unit|store|pack|total|dc|retail) )?", "(?: (?:of|per|by|percent) ?.*)?")
    )
    + "|percent .*|.* percent|(?:(?:last|this) year|ly|ty|budget|sales|target)(?: sales| units)?"
)

# What Excel's pivot tables and pandas write in place of a header.

is_pivot_caption = _test(f"{_any('labels.pivot_sum')} .*|{_any('labels.pivot_columns')}")
is_row_labels = _test(_any("labels.pivot_rows"))
is_unnamed = _test(r"unnamed \d+(?: level \d+)?")

# A text such as tbc or n/a, or one with no word at all, that stands where a number should be.
is_placeholder = _test(_any("quantities.placeholder", r"x+") + "|")

# Colours and sizes. A colour's name need only mention a colour, as French Navy does.

is_colour_name = _containing(_any("colours.names"))
ends_in_letter_size = _test(f"(?:.* )?{_LETTER_SIZE}")
_ends_in_other_size = _test(f"(?:.* )?{_OTHER_SIZE}")
_starts_with_size = _test(f"{_LETTER_SIZE} .*")
_is_letter_size = _test(f"{_LETTER_SIZE}(?: {_LETTER_SIZE})?")
_ANY_SIZE = f"(?:{_LETTER_SIZE}|{_OTHER_SIZE}|{_AGE}|(?:uk|us|eu|fr|it|{_SIZE}) (?:\\d+|[xsml]+))"
_is_size_phrase = _test(f"{_ANY_SIZE}(?: (?:to )?(?:{_ANY_SIZE}|l\\d\\d)){{0,2}}")
# XL, One size and 3-6m are sizes whatever stands beside them, which 7 and A are not.
is_surely_a_size = _test(
    f"x+[sl]|[2-9] ?x[sl]|{_any('sizes.surely_size')}|\\d\\d? (?:to )?\\d\\d? ?[my][a-z]*"
)
_is_period_word = _test(_any("dates.numbered_period"))
_starts_a_note = _test(
    _any("labels.note") + "(?: .*)?|\\d+ (?:rows?|records?|stores|lines)(?: .*)?"
)


def is_date_text(text: str) -> bool:
    """Whether a text is a date, or a year with its month or week, as 2026-03."""
    return bool(dates.meanings(text)) or _is_numbered_period(text)


def place_rank(header: str) -> float:
    """Rate a header such as Ship state or Channel as that of the stores, from 0 up to 1."""
    is_figure = mentions_figure(key(header).removeprefix("sales "))
    is_person = mentions_person(header) and not mentions_customer(header)
    if is_figure or is_person or _mentions_origin(header):
        return 0
    if mentions_store(header) and not (mentions_customer(header) or is_only_detail(header)):
        return 1
    rank = max((rank for rank, test in _PLACES.items() if test(header)), default=0)
    return rank * 0.6 if _mentions_billing(header) else rank


def names_a_place(text: str) -> bool:
    """Whether a value reads like the name of a store, as North and Kiln Lane do."""
    return mentions_store(text) or mentions_a_place(text) or is_region(text)


def mentions_product(header: str) -> bool:
    """Whether a header heads a product's name or code. Item status and Product type do not."""
    rest = re.sub(rf"product|item|line|\b{_NAME}\b|name|description", "", key(header))
    facts = mentions_kind, mentions_detail, mentions_figure, mentions_total, mentions_transaction
    return _mentions_item(header) and not any(test(rest) for test in facts)


def marks_no_sale(text: str) -> bool:
    """Whether a short text says that its line was returned or cancelled."""
    is_said = mentions_return(text) or mentions_void(text)
    return is_said and len(key(text).split()) < 6 and not _is_negated(text)


def names_units(header: str) -> bool:
    """Whether a header names units sold or wanted.

    Units sold and Lineitem quantity do. Stock qty, Unit price and Sold to do not.
    """
    rest = re.sub(r"\b(?:sales|sold|gross)\b", "", key(header))
    names_something_else = (
        mentions_figure(rest)
        or mentions_detail(rest)
        or mentions_kind(rest.replace("item", ""))
        or re.match(r"unit \w", rest)
        or re.search(rf"\b(?:{_CODE}|to|by)$", rest)
    )
    return mentions_quantity(header) and not names_something_else


def looks_like_size(text: str) -> bool:
    """Whether a header could be a size, with or without a colour beside it."""
    return ends_in_letter_size(text) or _ends_in_other_size(text) or _starts_with_size(text)


def is_bare_size(text: str) -> bool:
    """Whether a header is a size and nothing else."""
    return _is_size_phrase(text) or _is_size_phrase(matching_key(text))


def split_off_size(header: str) -> tuple[str, str]:
    """Split a header into what stands beside its size, and the size.

    `OH S` and `S_OH` both give `OH` and `S`. A header with no size gives itself and "".
    """
    # pandas numbers a repeated header, so S.1 is a second S rather than one size.
    if is_bare_size(header) and not (_starts_with_size(header) and re.search(r"[._]\d$", header)):
        return "", header
    cuts = [(header[: cut.start()], header[cut.end() :]) for cut in _BREAK.finditer(header)]
    splits = cuts + [(after.rstrip(")"), before) for before, after in reversed(cuts)]
    for is_a_size in (_is_letter_size, is_bare_size):
        for label, size in splits:
            if label and is_a_size(size) and not _is_period_word(label):
                return label, size
    return header, ""


def is_sized(header: str) -> bool:
    """Whether a header could be a size and is no detail, as Week 12 is."""
    return looks_like_size(header) and not is_only_detail(header)


def names_a_part_of_an_item(text: str) -> bool:
    """Whether a header is a word for item, size, colour or style."""
    return is_item(text) or is_size(text) or is_colour(text) or is_style(text)


def looks_like_note(text: str) -> bool:
    """Whether a text reads like a remark, a footnote or a rule drawn in dashes."""
    return (
        text.startswith(("*", "(", "©", "--", "==", "__", "//", "# "))
        or ": " in f"{text} "
        or len(text.split()) > 5
        or (len(text.split()) > 2 and text.endswith((".", "!")))
        or _starts_a_note(text)
        or (len(text) > 2 and not key(text))
    )


def pattern(text: str) -> str:
    """Return a name with each of its numbers replaced by 9: `Store 9` for Store 12."""
    return _DIGITS.sub("9", text)


def is_plain_label(text: str) -> bool:
    """Whether a row's label is not empty, and is not worded as a total, header, figure or note."""
    return bool(text) and _is_plain_pattern(pattern(text))


@lru_cache(maxsize=4096)
def _is_plain_pattern(text: str) -> bool:
    """Whether a label is no total, header, statistic or note.

    It is cached by `pattern`, so thousands of numbered stores cost one test.
    """
    tests = (is_bare_total, mentions_total, is_store, is_statistic, looks_like_note)
    return not any(test(text) for test in tests)


def shape(text: str) -> str:
    """Return a name with 9 for each number and `a` for each run of anything else.

    That is `9` for 007 and 12, `a9` for Store 12, and `a` for any name without digits.
    """
    return re.sub(r"\d+", "9", re.sub(r"\D+", "a", text))


_YES = frozenset(words("labels.yes"))
_NO = frozenset(words("labels.no"))


def yes_or_no(text: str) -> bool | None:
    """Return True for a word that means yes, False for one that means no, and else None."""
    word = key(text)
    return word in _YES if word in _YES | _NO else None
