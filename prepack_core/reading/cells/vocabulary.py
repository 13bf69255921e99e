"""What headers and labels mean, in the languages that exports are commonly written in.

Most names here are tests, which take a text and return a bool. As a rule `is_x` matches the whole
text, and `mentions_x` matches any word in it; a comment says where that is not so. Every pattern is
matched against `key(text)`: lower case, no accents, single spaces between words.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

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


def _any(words: str) -> str:
    """Return a pattern for any of some words. An underscore stands for an optional space."""
    return f"(?:{'|'.join(words.split()).replace('_', ' ?')})"


def _test(pattern: str) -> Test:
    """Return a test of whether a whole text matches `pattern`."""
    # Compiled on first use: a plain sheet needs few of them.
    compiled = lru_cache(lambda: re.compile(pattern))
    return lambda text: compiled().fullmatch(key(text)) is not None


def _containing(pattern: str) -> Test:
    """Return a test of whether any words of a text match `pattern`."""
    return _test(f"(?:.* )?{pattern}(?: .*)?")


_STORE = _any(
    "stores? shops? branch(?:es)? doors? sites? locations? loc str outlets? ship_to pos "
    "point_of_sale customer account magasins? boutiques? filialen? laden tiendas? sucursal "
    "negozio punto_vendita lojas? filial winkel filiaal butikk? myymala sklep prodejna magaza "
    "магазин καταστημα 店舗 店 门店 門店 店铺 매장 متجر חנות"
)
_CODE = _any(
    "code cd id no nos nr n num number nbr nummer numero codigo cod key ref コード 编号 код"
)
_NAME = _any("name names nom nombre nome naam desc description label 名 名称")
_COLOUR = _any(
    "colou?rs? colou?r_ways? clr col shade wash couleur coloris farbe colore cor kleur farg farve "
    "kolor barva renk цвет 色 カラー 颜色 색상"
)
_SIZE = _any(
    "sizes? sz taille pointure gro(?:e)?sse talla taglia tamanho maat storlek størrelse koko "
    "rozmiar velikost beden размер サイズ 尺码 尺寸 사이즈"
)
_ITEM = _any(
    "items? skus? products? articles? variant material artikel articulo articolo produit "
    "producto produto товар 商品"
)
_STYLE = _any("styles? model modele modell modelo modello design")
_QUANTITY = _any(
    "qty quantity quantities units? demand forecast fcst need needs requirement required pcs "
    "ea eaches pieces quantite qte demande besoin menge bedarf anzahl stuck cantidad unidades "
    "demanda quantita quantidade qtd aantal antal ilosc adet количество 数量 수량"
)
_TOTAL = _any(
    "totals? totale totaal totalt totaux ttl tot sub_totals? sous_total grand_total sum summe "
    "somme suma soma summa gesamt gesamtergebnis gesamtsumme ergebnis zwischensumme insgesamt "
    "eindtotaal razem celkem toplam yhteensa итого итог всего "
    "合計 総計 小計 合计 总计 小计 합계 총합계"
)
# Figures that reports put beside demand.
_MEASURE = _any(
    "sales sold stock soh on_hand inventory on_order in_transit price cost value amount revenue "
    "turnover retail rrp msrp margin percent pct share mix avg average mean median ly ty "
    "last_year this_year actuals? budget returns wos cover prix preis precio umsatz bestand ventes"
)
# Facts about a store or a product.
_DETAIL = _any(
    "name region area zone district division territory market cluster grade grading tier band "
    "group rank ranking rang priority class type format channel city town state county country "
    "province address street zip post_code postal phone email manager status sq_ft sq_m m2 "
    "square footfall traffic volume climate latitude longitude lat lon lng date week wk month "
    "year period season notes? comments? remarks? description desc barcode ean upc gtin weight "
    "index score dc warehouse dept department category brand vendor supplier capacity opened "
    "currency uom nom ville pays ort stadt land plz nombre ciudad nome regione regio kommentar "
    "bemerkung commentaire"
)
_LETTER_SIZE = r"(?:x{0,5}[sl]|m|[1-9] ?x[sl]?|small|medium|large|(?:x+|extra) ?(?:small|large))"
_OTHER_SIZE = _any(
    r"x os osfa osfm one_size tu u ns na n_a nb petite? tall short long reg regular plus sm md med "
    r"sml lg lge lrg ml lxl xlg p g gg pp ll e?ch [etx]+g+ t+p y[xsml]+ [xsml]+[tp] [a-k] aa dd "
    r"ddd ee ff hh jj newborn "
    r"(?:uk|us|eu|fr|it|w|t|sz|size)?\d{1,3}(?:[a-z]{1,2}|mths?|months?|yrs?|years?|[xl]\d\d)?"
)

_STORES = _any("stores shops doors branches sites locations outlets filialen magasins tiendas")
_HOW_MANY = f"(?:{_any('no nr num number count anzahl nb nombre aantal numero')} ?(?:of |de )?)"

# Headers of the stores and of the parts of an item's name.

is_store = _test(
    f"(?!{_HOW_MANY}{_STORES}$)"
    f"(?:{_STORE}(?: ?{_CODE}| ?{_NAME})?|(?:{_CODE}|{_NAME}) ?(?:de |du |of )?{_STORE})"
)
is_store_code = _test(f"{_STORE} ?{_CODE}|{_CODE} ?(?:de |du )?{_STORE}")
is_store_name = _test(f"{_STORE} ?{_NAME}|{_NAME} ?(?:de |du |of )?{_STORE}")
# The commonest words for a store, which are surer than Site or Customer.
is_plain_store = _test(_any("stores? shops? branch"))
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
    f"|.*{_any('code nr nbr number nummer コード 编号')}"
)
mentions_size = _containing(_SIZE)
# Words that may mean a store, but may also mean a shopper or a till.
mentions_customer = _containing(_any("customer account pos"))

# Headers of numbers and of details.

is_quantity = _test(
    f"(?:(?:sum of|total|order|ordered|planned|plan|buy|store|alloc|allocated|allocation) ?)?"
    f"{_QUANTITY}(?: ?(?:in )?{_QUANTITY})*"
)
# Means a total and names nothing in particular: Grand Total or All stores, but not Navy total.
is_bare_total = _test(
    f"(?:(?:grand|overall|chain|row|column|store|size|общии) )?{_TOTAL}"
    f"(?: (?:{_QUANTITY}|general|geral|generale|complessivo|all|chain|(?:all |per |by )?"
    f"(?:{_STORE}|{_SIZE}|{_ITEM})))*|all(?: (?:{_STORE}|{_SIZE}|{_ITEM}|{_COLOUR}))?"
)
mentions_total = _containing(_TOTAL)
mentions_measure = _containing(_MEASURE)
mentions_detail = _containing(f"(?:{_DETAIL}|{_MEASURE})")
_FILLER = _any(r"\d++ total of by per in sq ft m2 net gross selling floor space annual weekly unit")
_AGE = r"(?:up to )?(?:\d\d? (?:to )?){1,2}(?:months?|mths?|years?|yrs?|weeks?|mois|ans?)"
# Made up of words for details and measures alone: Sales LY or Week 12, but not the size 2 years.
is_only_detail = _test(
    rf"(?!{_AGE}$)(?=.*\b(?:{_DETAIL}|{_MEASURE})(?:\b|\d))"
    f"(?:(?:{_DETAIL}|{_MEASURE}|{_STORE}|{_CODE}|{_FILLER}|{_QUANTITY}|size) ?){{1,6}}"
    f"|{_STORE} (?:size|{_CODE})"
)
is_item_detail = _test(
    _any("barcode ean ean_13 upc gtin rank weight season supply available notes? comments?")
)
is_row_number = _test(_any("no nr n row line seq s_no sr_no id"))
# More things, other than demand, that a column of numbers may hold.
_OTHER_FIGURE = _any(
    "prices costs discount markdown tax vat "
    "profit gross fob landed cogs wholesale ticket oh ohq oo inv stk available reserve reserved "
    "safety receipts received intake otb open_to_buy moq minimum maximum ratio curve "
    "pack case carton ctn inner multiple weight rate rating returned refunded cancelled lost "
    "target rabatt remise descuento importe omzet prijs prezzo preco ek vk pvp lager voorraad"
)
_FIGURE = f"(?:{_MEASURE}|{_OTHER_FIGURE})"
_SOLD = _any("sold verkauft absatz verkocht vendus? vendues vendid[oa]s vendut[oi] 销量 販売数")
_PLANNED = _any(
    "buy plan planned alloc allocated allocation proposal proposed prognose prevision predicted "
    "prediction pred yhat expected estimate projected"
)
# Words that head a column which sorts lines into kinds.
_KIND = _any(
    "(?<!payment\\s)type kind status state flag category class group reason product item scenario "
    "version measure season weight pack"
)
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
    "|value|amount|volume|order|target|receipts|intake|stk"
)
may_be_money = _containing(_any("sales ventes amount total"))
is_unit_cost = _test(_any("(?:unit_|item_|landed_)?cost(?:_price|_per_unit|_each)? ek(?:_preis)?"))
is_barcode = _test(f"(?:{_ITEM} ?)?(?:bar ?code|ean|upc|gtin) ?(?:\\d\\d?|{_CODE})?")
is_sku = _test(f"sku(?: ?{_CODE})?")
is_description = _test(f"(?:(?:{_ITEM}|{_STYLE}) ?)?(?:description|desc)")
is_vendor = _test(
    _any("vendor supplier lieferant fournisseur proveedor fornitore leverancier")
    + f"(?: ?{_CODE}| ?{_NAME})?"
)
is_currency = _test(f"(?:cost ?)?{_any('currency ccy wahrung devise moneda valuta')}(?: ?{_CODE})?")
mentions_remark = _containing(_any("notes? comments? remarks? kommentar bemerkung commentaire"))
# A header such as Doors or No. of stores.
counts_stores = _test(f"{_HOW_MANY}?{_STORES}|{_STORE} (?:count|cnt|qty)")
mentions_grade = _containing(_any("grades? tiers? clusters? band class group klasse"))

# Dates, transactions and returns.

mentions_time = _containing(
    _any(
        "dates? hour weekday day week wk month year yr period quarter time timestamp datetime "
        "datum tag woche kw monat jahr jour semaine annee fecha dia semana mes ano settimana "
        "mese anno maand jaar 日付 日期"
    )
)
_TRANSACTION = _any(
    "order po line row batch source delivery wave drop invoice user shipment receipt "
    "transaction txn trans ticket basket bill document till register cashier payment tender promo "
    "salesperson beleg bon facture"
)
# The facts of a transaction that may be words, such as its cashier. The others hold digits.
mentions_sale_detail = _containing(
    _any("cashier salesperson user payment tender promo wave drop delivery")
)
mentions_transaction = _containing(_TRANSACTION)
is_transaction = _test(
    _any("order po invoice receipt transaction txn trans ticket basket bill beleg")
    + f"(?: ?{_CODE})?"
)
_MONTH = _any(
    "jan(?:uary?)? feb(?:ruary?)? mar(?:ch|z)? apr(?:il)? ma[yi] jun[ei]? jul[yi]? aug(?:ust)? "
    "sept?(?:ember)? o[ck]t(?:ober)? nov(?:ember)? de[cz](?:ember)?"
)
# A period such as Week 3, 2026-01 or Jan. W1 to W19 are weeks, and higher ones may be waists.
is_period = _test(
    r"(?:20\d\d )?(?:(?:week|wk|kw|cw|q|period|month|day|fy|ss|aw|fw) ?\d+|w ?[01]?\d)(?: \d+)?"
    rf"|20\d\d(?: ?w?\d\d?){{0,2}}|\d\d? \d\d? 20\d\d|(?:\d+ )?{_MONTH}(?: ?\d+)?"
)
is_date_text = _test(
    rf"(?:(?:19|20)\d\d \d\d? \d\d?|\d\d? (?:\d\d?|{_MONTH}) (?:19|20)\d\d)(?:[ t].*)?"
    r"|20\d\d(?: w?[0-5]\d|[01]\d[0-3]\d)"
)
mentions_return = _containing(
    _any(
        "returns? returned refunds? refunded credit_note retoure?n? avoir devolucion reso 返品 退货"
    )
)
mentions_void = _containing(
    _any("cancell?(?:ed|ation)? void(?:ed)? storn(?:o|iert) annul(?:ee?|ado)")
)

# Words in the names of items.

is_fit = _test(
    _any(
        "petite? tall short long reg regular plus slim wide narrow curve kids? youth junior baby "
        "toddler adult mens? womens? ladies boys? girls?"
    )
)
is_shade = _test(_any("light lt dark dk pale deep bright mid off soft washed heather marl neon"))
mentions_goods = _containing(
    _any(
        "hats? caps? beanies? scarf scarves belts? bags? totes? socks? gloves? ties? tees? shirts? "
        "dress skirts? cases? baby kids? jumbo king queen"
    )
)

# Labels of rows.

mentions_a_place = _containing(
    _any("street st road rd avenue ave lane park square plaza mall cent(?:re|er) airport station")
)
# A row with one of these names is a store however odd its numbers are, unless it is a subtotal.
is_a_place = _test(
    _any(
        "(?:north|south)(?:_east|_west)? east west central downtown uptown city london manchester "
        "birmingham glasgow edinburgh leeds liverpool bristol cardiff belfast dublin paris lyon "
        "berlin hamburg munich munchen koln wien vienna zurich amsterdam brussels madrid barcelona "
        "lisbon milano? rom[ae] stockholm oslo copenhagen helsinki warsaw prague istanbul dubai "
        "new_york nyc los_angeles chicago boston miami san_francisco toronto vancouver sydney "
        "melbourne auckland tokyo osaka seoul shanghai beijing hong_kong singapore mumbai delhi"
    )
)
# Words that suggest a row is no store. Value and Cover are left out, since they may name a place.
hints_at_a_figure = _containing(
    _any(
        "warehouse whse? dc depot holdback buffer stock inventory soh on_hand reserved? available "
        "unallocated spares? samples? balance contingency display "
        r"price cost rrp budget ly ratio qty units \w+(?:bestand|lager)"
    )
)
# Mentions a store, or a channel that is supplied like one.
sells_as_a_store = _containing(
    f"(?:{_STORE}|{_any('online web internet e_com(?:merce)? flagship concession franchise')})"
)
is_region = _test(
    r"(?:.* )?(?:region|area|district|zone|division|territory|cluster|tier|grade)(?: .*)?"
    r"|(?:(?:north|south|east|west|central)(?:ern)? ?){1,2}"
)
# The label of a row of figures about the stores, such as Average or Size mix %.
is_statistic = _test(
    _any(
        "average avg mean median min max minimum maximum count check checksum difference diff "
        "variance ratio curve profile percent pct share mix price cost value supply available "
        "stock on_hand barcode ean upc gtin sku moyenne durchschnitt mittelwert promedio"
    ).join(("(?:(?:size|unit|store|pack|total|dc|retail) )?", "(?: (?:of|per|by|percent) ?.*)?"))
    + "|percent .*|.* percent|(?:(?:last|this) year|ly|ty|budget|sales|target)(?: sales| units)?"
)

# What Excel's pivot tables and pandas write in place of a header.

is_pivot_caption = _test(
    r"(?:sum|count|average) of .*|(?:summe von|somme de|suma de|somma di|som van|soma de) .*"
    r"|column labels|spaltenbeschriftungen|etiquettes de colonnes|etiquetas de columna|values"
)
is_row_labels = _test(
    "row labels|zeilenbeschriftungen|etiquettes de lignes|etiquetas de fila|etichette di riga"
    "|rijlabels|rotulos de linha"
)
is_unnamed = _test(r"unnamed \d+(?: level \d+)?")

# A text such as tbc or n/a, or one with no word at all, that stands where a number should be.
is_placeholder = _test(
    _any("tbc tbd tba n_a na nan null none nil x+ closed pending unknown missing see_note") + "|"
)

# Colours and sizes. A colour's name need only mention a colour, as French Navy does.

is_colour_name = _containing(
    _any(
        "black white grey gray navy blue red green yellow orange pink purple brown beige cream "
        "ecru ivory khaki olive tan teal burgundy charcoal stone sand camel gold silver denim "
        "indigo coral mint lilac rust wine multi natural taupe turquoise maroon noir blanc bleu "
        "rouge vert gris marine schwarz weiss blau rot grun grau negro blanco azul rojo verde"
    )
)
ends_in_letter_size = _test(f"(?:.* )?{_LETTER_SIZE}")
_ends_in_other_size = _test(f"(?:.* )?{_OTHER_SIZE}")
_starts_with_size = _test(f"{_LETTER_SIZE} .*")
_is_letter_size = _test(f"{_LETTER_SIZE}(?: {_LETTER_SIZE})?")
_ANY_SIZE = f"(?:{_LETTER_SIZE}|{_OTHER_SIZE}|{_AGE}|(?:uk|us|eu|fr|it|{_SIZE}) (?:\\d+|[xsml]+))"
_is_size_phrase = _test(f"{_ANY_SIZE}(?: (?:to )?(?:{_ANY_SIZE}|l\\d\\d)){{0,2}}")
# XL, One size and 3-6m are sizes whatever stands beside them, which 7 and A are not.
is_surely_a_size = _test(
    f"x+[sl]|[2-9] ?x[sl]|{_any('one_size osfa osfm newborn')}|\\d\\d? (?:to )?\\d\\d? ?[my][a-z]*"
)
_is_period_word = _test(_any("week wk period month year day"))
_starts_a_note = _test(
    _any(
        "notes? nb source sources prepared exported generated printed created updated checked "
        "approved report page end_of confidential comments? data_as as_of as_at run_date figures "
        "version last_updated filters? applied_filters legend key please copyright quelle stand "
        "hinweis remarque fuente nota"
    )
    + "(?: .*)?|\\d+ (?:rows?|records?|stores|lines)(?: .*)?"
)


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


_YES = frozenset(("yes", "y", "true", "1", "x", "on", "ja", "oui", "si", "sim", "wahr", "vrai"))
_NO = frozenset(("no", "n", "false", "0", "off", "nein", "non", "nao", "falsch", "faux"))


def yes_or_no(text: str) -> bool | None:
    """Return True for a word that means yes, False for one that means no, and else None."""
    word = key(text)
    return word in _YES if word in _YES | _NO else None
