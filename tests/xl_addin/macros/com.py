"""xlwings' own Windows code, running on pyOpenVBA's model of Excel in place of COM.

What the model lacks (charts, page set-up, dialogs) is only recorded, after a check against Excel's type library.
"""

import ctypes
import importlib
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import xlwings
from pyopenvba.interpreter import VBAArray, VBAObject, VBARuntimeError
from pyopenvba.interpreter._inventory import member_exists, type_known
from pyopenvba.interpreter._values import VBADate

from tests.xl_addin.addin.excel import to_com, to_vba

# The class of what each recorded member returns.
RETURNS = {
    "Add": "ChartObject",
    "NewSeries": "Series",
    "Axes": "Axis",
    "ChartGroups": "ChartGroup",
    "MajorGridlines": "Gridlines",
    "Format": "ChartFormat",
    "Line": "LineFormat",
    "Fill": "FillFormat",
    "ForeColor": "ColorFormat",
    "TextRange": "TextRange2",
    "Font": "Font2",
}
# Classes that pyOpenVBA's copy of the type library lacks.
UNLISTED = {
    "Workbooks": ("Add", "Open"),
    "LineFormat": ("DashStyle", "ForeColor", "Weight"),
    "FillFormat": ("ForeColor",),
    "ColorFormat": ("RGB",),
    "TextFrame2": ("TextRange",),
    "TextRange2": ("Font",),
    "Font2": ("Bold", "Fill", "Size"),
}


class ComError(Exception):
    def __init__(self, description):
        self.hresult, self.excepinfo = -2147352567, (0, "Excel", description, None, 0, -2146827284)
        super().__init__(self.hresult, "Exception occurred.", self.excepinfo, None)


class Dispatch:
    """Members answer as they do through pywin32."""

    def __init__(self, target, session):
        vars(self).update(target=target, session=session)

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        key = f"{self.target.vba_type_name}.{name}"
        if key in self.session.supplied:
            _check_member(self.target.vba_type_name, name)
            return self.session.supplied[key](self.target)
        member = self.target.vba_member(name)
        if member is None:
            return getattr(Recorded(self.target.vba_type_name, self.session), name)
        if member.kind == "method" or name == "Range":
            return lambda *arguments, **named: self._get(name, arguments, named)
        return self._get(name)

    def __setattr__(self, name, value):
        try:
            self.target.vba_set(name, _in(value))
        except VBARuntimeError as error:
            raise ComError(str(error)) from None

    def __call__(self, *arguments):
        return self._get(self.target.vba_default_member().name, arguments)

    def __iter__(self):
        return (self._out(item) for item in list(self.target.vba_iterate()))

    def _get(self, name, arguments=(), named=None):
        named = {key: _in(value) for key, value in (named or {}).items()}
        try:
            return self._out(self.target.vba_get(name, [_in(value) for value in arguments], named))
        except VBARuntimeError as error:
            raise ComError(str(error)) from None

    def _out(self, value):
        if isinstance(value, VBAObject):
            return Dispatch(value, self.session)
        if isinstance(value, VBAArray):
            return tuple(tuple(map(self._out, row)) for row in to_com(value))
        return value.to_datetime() if isinstance(value, VBADate) else to_com(value)


class Recorded:
    Count = 0

    def __init__(self, kind, session):
        vars(self).update(kind=kind, session=session)

    def __getattr__(self, name):
        _check_member(self.kind, name)
        return Recorded(RETURNS.get(name, name), self.session)

    def __setattr__(self, name, value):
        getattr(self, name)
        self.session.recorded.append((f"{self.kind}.{name}", value))

    def __call__(self, *arguments):
        return self


def _check_member(kind, name):
    known = member_exists(kind, name, "excel") if type_known(kind, "excel") else name in UNLISTED[kind]
    assert known, f"Excel has no {kind}.{name}"


def _in(value):
    value = getattr(value, "_inner", value)
    return value.target if isinstance(value, Dispatch) else to_vba(value)


class Session:
    """`answers` are the buttons to press in message boxes, and `chosen` is what a dialog returns."""

    def __init__(self, excel, monkeypatch):
        self.app, self.recorded, self.messages, self.answers, self.chosen = excel.app, [], [], [], []
        self._excel = excel
        self.supplied = {
            "Application.Hwnd": lambda _: 1,
            "Workbook.FileFormat": lambda _: 51,
            "Workbook.SaveCopyAs": lambda book: lambda path: self.save(path, book),
            "Workbooks.Open": lambda _: lambda path, links, read_only: self.open(path),
            "Range.Copy": lambda cells: lambda target: self._copy_sheet(Dispatch(cells, self), target),
            "Range.Top": lambda _: 0,
            "Range.Height": lambda _: 255,
            "Workbooks.Add": lambda _: self.open,
            **{
                f"Application.{dialog}": lambda _: lambda *arguments: self.chosen.pop(0)
                for dialog in ("InputBox", "GetOpenFilename", "GetSaveAsFilename")
            },
        }
        self._pretend_windows(monkeypatch)

    def open(self, path):
        # The add-in's formulas are read in the workbook that was opened last.
        self._excel.book = self.app.open_workbook(path)
        return Dispatch(self._excel.book, self)

    def save(self, path, book):
        name, folder = book.name, book.path
        self.app.save(path, workbook=book)
        book.name, book.path = name, folder

    @property
    def application(self):
        return Dispatch(self.app.application, self)

    def _copy_sheet(self, cells, target):
        """The model can copy neither merged cells nor a whole sheet."""
        assert cells.Address == target.Address == "$1:$1048576"
        used = cells.Worksheet.UsedRange
        used.UnMerge()
        used.WrapText = False  # Nor can it measure rows of wrapped text.
        used.target.vba_get("Copy", [_in(target.Worksheet.Range(used.Address))])

    def _message_box(self, window, prompt, title, style):
        self.messages.append(prompt)
        return {"ok": 1, "cancel": 2, "yes": 6, "no": 7}[self.answers.pop(0) if self.answers else "ok"]

    def _pretend_windows(self, monkeypatch):
        client = MagicMock(CDispatch=Dispatch, DispatchBaseClass=Dispatch)
        modules = {name: MagicMock() for name in ("win32con", "win32gui", "win32process", "win32timezone")}
        modules |= {
            "pywintypes": SimpleNamespace(com_error=ComError, TimeType=type("Time", (), {})),
            "pythoncom": MagicMock(__file__=""),
            "win32api": SimpleNamespace(MessageBox=self._message_box),
            "win32com": MagicMock(client=client),
            "win32com.client": client,
            "xlwings._win32patch": SimpleNamespace(CoClassBaseClass=Dispatch),
        }
        for name, module in modules.items():
            monkeypatch.setitem(sys.modules, name, module)
        with monkeypatch.context() as importing:
            importing.setattr("atexit.register", lambda function: function)
            for name in ("PyDLL", "oledll", "windll"):
                importing.setattr(ctypes, name, MagicMock(), raising=False)
            windows = importlib.import_module("xlwings._xlwindows")
        del sys.modules[windows.__name__], xlwings._xlwindows
        monkeypatch.setitem(sys.modules, windows.__name__, windows)
        windows.N_COM_ATTEMPTS = 1
