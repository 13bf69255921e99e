"""pyopenvba's model of Excel, seen as pywin32 shows a COM object.

The model types values, merges, filters, protects and freezes as Excel does. What it lacks is
only recorded, after a check that Excel's type library has a member of that name.
"""

from decimal import Decimal
from types import MethodType, SimpleNamespace

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._inventory import member_exists, type_known
from pyopenvba.interpreter._objects import VBAObject

from .pywin32 import ComError, Dispatch

_ERROR_BASE = -2146828288
_NEED_ARGUMENTS = {"Range", "Item", "End"}
_LOOKS = {"Font", "Interior", "Borders", "HorizontalAlignment", "VerticalAlignment", "WrapText"}
_RANGE_INTERFACE = "{00020846-0000-0000-C000-000000000046}"


class Com(Dispatch):
    def __init__(self, model, excel):
        self.__dict__.update(model=model, excel=excel)

    def __getattr__(self, name):
        if name == "_oleobj_":
            iid = _RANGE_INTERFACE if self.model.vba_type_name == "Range" else ""
            info = SimpleNamespace(GetTypeAttr=lambda: SimpleNamespace(iid=iid))
            return SimpleNamespace(GetTypeInfo=lambda: info)
        if name.startswith("_"):
            raise AttributeError(name)
        if name == "GetAddress":
            return self._method("Address")
        if name == "Intersect":
            # The model keeps only the first area. xlwings clips special cells to their own range.
            return lambda special, whole: special
        if name == "AutoFit" and self.model.vba_member(name) is None:
            # The model measures no wrapped text, so leave the heights alone.
            return lambda: None
        self.excel.take_call(self.model, name)
        if name in self.excel.protected_view.answers(self.model):
            return self.excel.protected_view.answers(self.model)[name]
        if name in self.excel.switches:
            return self.excel.switches[name]
        if name == "Group":
            return lambda: self.excel.group(self.model)
        if name == "Calculate":
            return self.excel.calculate
        member = self.model.vba_member(name)
        # The model checks a validation cell by cell, and ours cover ten million.
        if member is None or name == "Validation":
            assert member_exists(self.model.vba_type_name, name, "excel"), name
            return self.excel.unmodelled(self.model, name)
        assert member.name in (name, name.lower(), name.upper()), "pywin32 minds case"
        if member.kind == "method" or name in _NEED_ARGUMENTS:
            return self._method(name)
        return self._run(self.model.vba_get, name)

    def __setattr__(self, name, value):
        self.excel.take_call(self.model, name)
        self.excel.protected_view.take_setting(name)
        if not self.excel.keeps_looks and (name in _LOOKS or self.model.vba_type_name in _LOOKS):
            return
        if name == "NumberFormatLocal":
            value = self.excel.format_in_english(value)
        if name in self.excel.switches:
            assert member_exists(self.model.vba_type_name, name, "excel"), name
            self.excel.switches[name] = value
        else:
            self._run(self.model.vba_set, name, to_vba(value))
        self.excel.after_set(self.model, name, value)

    def __call__(self, *arguments):
        return self._method("Item")(*arguments)

    def __iter__(self):
        return iter([Com(each, self.excel) for each in self.model.vba_iterate()])

    def __bool__(self):
        return True

    def _method(self, name):
        def call(self, *arguments, **named):
            named = {key: to_vba(value) for key, value in named.items() if value is not None}
            result = self._run(self.model.vba_get, name, list(map(to_vba, arguments)), named)
            self.excel.after_call(self.model, name)
            return result

        return MethodType(call, self)

    def _run(self, function, *arguments):
        try:
            return from_vba(function(*arguments), self.excel)
        except VBARuntimeError as error:
            details = 0, "Microsoft Excel", str(error), None, 0, -2146827284
            raise ComError(-2147352567, "Exception occurred.", details) from error


def to_vba(value):
    if isinstance(value, Com):
        return value.model
    if hasattr(value, "_inner"):
        return to_vba(value._inner)
    if isinstance(value, list | tuple):
        items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return vba.VBAArray([(1, len(value)), (1, len(value[0]))], items=items)
    return vba.EMPTY if value is None else value


def from_vba(value, excel):
    if isinstance(value, VBAObject):
        return Com(value, excel)
    if isinstance(value, vba.VBAArray):
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        items = [from_vba(item, excel) for item in value.items]
        return tuple(tuple(items[row::height]) for row in range(height))
    if isinstance(value, vba.VBAErrorValue):
        return _ERROR_BASE + value.number
    if isinstance(value, vba.VBADate):
        return value.to_datetime()
    for special, plain in (vba.VBAInt, int), (vba.VBACurrency, Decimal):
        if isinstance(value, special):
            return plain(value)
    return None if any(value is each for each in (vba.EMPTY, vba.NULL, vba.NOTHING)) else value


_CHILD_TYPES = {
    "Axes": "Axis",
    "ColorScaleCriteria": "ColorScaleCriterion",
    "AddColorScale": "ColorScale",
    "Format": "ChartFormat",
    "Fill": "FillFormat",
    "Line": "LineFormat",
    "ForeColor": "ColorFormat",
}


class Record(Dispatch):
    """Keeps what is set on it. `Axes(2)` and the like are children, as are plain members."""

    def __init__(self, kind, **members):
        self.__dict__.update(kind=kind, items={}, **members)

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        setattr(self, name, Record(_CHILD_TYPES.get(name, name)))
        return self.__dict__[name]

    def __setattr__(self, name, value):
        if type_known(self.kind, "excel"):
            assert member_exists(self.kind, name, "excel"), f"Excel has no {self.kind}.{name}"
        self.__dict__[name] = value

    def __call__(self, *arguments, **named):
        return self.items.setdefault((*arguments, *named.values()), Record(self.kind))


class Collection(Dispatch, list):
    @property
    def Count(self):
        return len(self)

    def Item(self, index=None):
        return self if index is None else self[index - 1]

    __call__ = Item


class Charts(Collection):
    def Add(self, left, top, width, height):
        series = Collection()

        def set_source(cells, plot_by):
            series.extend(Record("Series") for _ in range(cells.Columns.Count))
            chart.__dict__["source"] = cells.Address, plot_by

        chart = Record("Chart", SeriesCollection=series, SetSourceData=set_source)
        # xlwings asks for HasAxis by its number.
        chart.__dict__["_oleobj_"] = SimpleNamespace(
            GetIDsOfNames=lambda *_: 0, Invoke=lambda *_: True
        )
        frame = Record("ChartObject", Chart=chart, Top=top, Delete=lambda: self.remove(frame))
        self.append(frame)
        return frame


class ColourScales(Collection):
    """All of a sheet's. `AppliesTo` is the range through which one was added."""

    address = None

    def AddColorScale(self, ColorScaleType):
        self.insert(0, Record("ColorScale", AppliesTo=self.address))
        return self[0]

    def Add(self, Type, Formula1):
        self.insert(0, Record("FormatCondition", AppliesTo=self.address, Formula1=Formula1))
        return self[0]
