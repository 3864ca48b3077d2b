' Carries a worksheet function's arguments to Python and its result back.
Option Explicit
Option Private Module

Public Const PRODUCT_NAME As String = "Longevity for Excel"
Public Const SUCCEEDED As Long = 0
Public Const ASKING As Long = 1
' Not one of Excel's errors: it stands for a reference with several areas, which Python refuses by name.
Private Const SEVERAL_AREAS As Long = 1999
' Smaller ranges go whole: that costs less than asking for the used range.
Private Const CELLS_WORTH_CUTTING As Long = 10000

Public Link As New LongevityLink
Public LastReason As String

Public Function WorksheetResult(ByVal functionName As String, ByRef arguments As Variant) As Variant
    Dim values As Variant, reply As Variant, i As Long
    ReDim values(0 To UBound(arguments) + 1)
    values(0) = functionName
    For i = 0 To UBound(arguments)
        values(i + 1) = CellValues(arguments(i))
    Next i
    reply = Link.Ask("calculate", values)
    If reply(0) = SUCCEEDED Then
        WorksheetResult = reply(1)
    Else
        LastReason = reply(1)
        Link.WarnOnce
        WorksheetResult = CVErr(reply(0))
    End If
End Function

Public Function HeavyResult(ByVal functionName As String, ByRef arguments As Variant) As Variant
    ' The wizard recalculates at every keystroke. An error, unlike a note, cannot be mistaken for a result.
    If Link.InFunctionWizard() Then
        HeavyResult = CVErr(xlErrNA)
    Else
        HeavyResult = WorksheetResult(functionName, arguments)
    End If
End Function

Public Function CellValues(Optional ByRef argument As Variant) As Variant
    If IsObject(argument) Then
        CellValues = RangeValues(argument)
    ElseIf Not IsMissing(argument) Then
        CellValues = argument
    End If
End Function

' Value2 keeps dates as serial numbers and does not round currency to four places.
Private Function RangeValues(ByVal area As Range) As Variant
    Dim used As Range, rowCount As Long, columnCount As Long
    If area.Areas.Count > 1 Then
        RangeValues = CVErr(SEVERAL_AREAS)
    ElseIf area.CountLarge <= CELLS_WORTH_CUTTING Then
        RangeValues = area.Value2
    Else
        ' Only the far edges are cut, so that rows of different arguments still line up.
        Set used = area.Worksheet.UsedRange
        rowCount = Smaller(area.Rows.Count, used.Row + used.Rows.Count - area.Row)
        columnCount = Smaller(area.Columns.Count, used.Column + used.Columns.Count - area.Column)
        If rowCount > 0 And columnCount > 0 Then RangeValues = area.Resize(rowCount, columnCount).Value2
    End If
End Function

Private Function Smaller(ByVal one As Long, ByVal other As Long) As Long
    If one < other Then Smaller = one Else Smaller = other
End Function
