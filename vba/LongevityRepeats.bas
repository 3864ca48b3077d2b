' A column of formulas passes the same parameter block again and again, and carrying it to Python costs
' more than the calculation. A block that equals the last call's, cell for cell, is not sent again.
Option Explicit
Option Private Module

' Not one of Excel's errors: Python puts the last call's argument in its place.
Private Const UNCHANGED As Long = 1998

Public Function WithoutRepeats(ByRef thisCall As Variant, ByRef lastCall As Variant) As Variant
    Dim shorter As Variant, repeated As Boolean, i As Long
    ReDim shorter(0 To UBound(thisCall))
    For i = 0 To UBound(thisCall)
        repeated = False
        If i <= UBound(lastCall) Then repeated = SameBlock(thisCall(i), lastCall(i))
        If repeated Then shorter(i) = CVErr(UNCHANGED) Else shorter(i) = thisCall(i)
    Next i
    lastCall = thisCall
    WithoutRepeats = shorter
End Function

Private Function SameBlock(ByRef one As Variant, ByRef other As Variant) As Boolean
    Dim r As Long, c As Long
    If Not (IsArray(one) And IsArray(other)) Then Exit Function
    ' Whatever cannot be compared, such as an array of one dimension, is sent.
    On Error GoTo Different
    For r = 1 To 2
        If LBound(one, r) <> LBound(other, r) Or UBound(one, r) <> UBound(other, r) Then Exit Function
    Next r
    For c = LBound(one, 2) To UBound(one, 2)
        For r = LBound(one, 1) To UBound(one, 1)
            ' To VBA, an empty cell equals 0 and "", and TRUE equals -1.
            If VarType(one(r, c)) <> VarType(other(r, c)) Then Exit Function
            If one(r, c) <> other(r, c) Then Exit Function
        Next r
    Next c
    SameBlock = True
Different:
End Function
