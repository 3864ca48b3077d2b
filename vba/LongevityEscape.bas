' VBA's side of Esc. Python watches for the key (xl_addin/runtime/escape.py); VBA itself must not, or it would
' break off half-way and offer its debugger.
Option Explicit
Option Private Module

' Formulas that follow one another this closely belong to one recalculation.
Private Const SAME_CALCULATION_SECONDS As Double = 0.5

Private hasStopped As Boolean
Private stoppedAt As Double

' Gives the setting that it replaces, which may be that of a user's own macro.
Public Function SwapCancelKey(ByVal setting As Long) As Long
    SwapCancelKey = xlInterrupt
    On Error Resume Next
    SwapCancelKey = Application.EnableCancelKey
    Application.EnableCancelKey = setting
End Function

' After a stop the key may still be down, so it stays disabled. Excel enables it when it is idle again.
Public Sub RestoreCancelKey(ByVal setting As Long)
    If Not JustStopped() Then SwapCancelKey setting
End Sub

Public Sub NoteStop()
    hasStopped = True
    stoppedAt = Timer
End Sub

' One press stops every long formula of a recalculation.
Public Function JustStopped() As Boolean
    If hasStopped Then hasStopped = Abs(Timer - stoppedAt) < SAME_CALCULATION_SECONDS
    JustStopped = hasStopped
End Function

Public Function StoppedResult() As Variant
    LastReason = "Stopped by Esc. The formulas that were stopped show #N/A until you press Ctrl+Alt+F9."
    If Application.DisplayAlerts And Not JustStopped() Then MsgBox LastReason, vbInformation, PRODUCT_NAME
    NoteStop
    StoppedResult = CVErr(xlErrNA)
End Function
