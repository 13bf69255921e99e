"""The reasons for which a column is given its role, each with its wording for the user."""

from enum import Enum, unique


@unique
class Evidence(Enum):
    """Why a column has its role. The value is the wording, and `{}` in it takes a detail."""

    # A setting or the book's plan gives the role.
    GIVEN_BY_USER = "as you said"
    IGNORED_BY_USER = "ignored as asked"
    NOT_AMONG_GIVEN_COLUMNS = "not among the demand columns"
    USED_IN_A_CONDITION = "it chooses the lines"
    ITEM_OF_THE_PLAN = "an item of the plan"

    # It names stores or items.
    HEADER = "its header says so"
    LABELS_THE_ROWS = "it labels the rows"
    LABELS_THE_COLUMNS = "it labels the columns"
    REPEATS_FOR_EACH_ITEM = "each value has lines for several items"
    HOLDS_SIZES = "its values are sizes"
    HOLDS_COLOURS = "its values are colours"
    HOLDS_STYLES = "its values are styles"
    FITS_ITEM_PATTERN = "it fits the item pattern"
    SPLIT_BY_ITEM_PATTERN = "it is split into the parts of the item's name"
    PART_OF_THE_ITEM = "the item's name says it too"
    ITEM_CODE = "it is a code for the item"

    # It holds units.
    HEADER_IS_A_SIZE = "its header is a size"
    LIKE_THE_OTHER_ITEMS = "it is like the other items"
    UNITS_OF_A_STORE = "a store's units"
    HOLDS_COUNTS = "it has a count for each store and item"
    SUM_OF_THE_PERIODS = "it is the sum of the periods"

    # It is left out of the demand.
    DESCRIBES_AN_ITEM = "it describes an item"
    DESCRIBES_A_STORE = "it describes a store"
    SUMMED_ACROSS = "lines are summed across it"
    DETAIL = "a detail, not demand"
    UNUSED_IN_A_LIST = "not a store, item or quantity"
    NOT_A_STORE = "not a store's demand"
    SECOND_STYLE_COLUMN = "another column holds the style"
    BESIDE_THE_TABLE = "beside the table"
    NUMBERS_WITHOUT_HEADER = "numbers with no header"
    TOTAL = "a total"
    TOTAL_THAT_ADDS_UP = "a total, which adds up"
    UNCHECKED_TOTAL = "a total, not checked"
    # It is left out without a word to the user.
    NOT_WORTH_MENTIONING = ""

    # Its role is unknown. The wording follows the column's name in a question.
    MAY_BE_A_DETAIL = "may be an item, or a detail of the store such as its rank"
    ODD_NUMBERS = "has {}, so it may be an item, or a detail of the store such as its rank"
    MAY_COUNT_STORES = "may say how many stores each row stands for"
    MAY_BE_A_TOTAL = "is the sum of all the other items, so it may be a total"
    NOT_IN_THE_TOTAL = "is not counted in {}, so it may not be an item"
    NO_HEADER_AND_NO_TOTAL = "has no header, and is not the sum of the items"
    NEITHER_TOTAL_NOR_ITEM = "is not the sum of the items, and may not be an item"

    def worded(self, detail: str = "") -> str:
        """Return the wording for the user, with `detail` in it if it takes one."""
        return self.value.format(detail)
