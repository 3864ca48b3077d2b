' The link to Python, through xlwings' DLL and COM server. What it starts was fixed when the add-in was built.
' This is a class because a cell's formula can call anything that a standard module declares, Private or not.
Option Explicit

#If Win64 Then
    Private Const DLL_NAME As String = "{{dll64}}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll64}}" (ByRef result As Variant, ByVal launch As String, ByVal mode As Long) As Long
#Else
    Private Const DLL_NAME As String = "{{dll32}}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll32}}" (ByRef result As Variant, ByVal launch As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
Private Declare PtrSafe Function FindWindowA Lib "user32" (ByVal className As String, ByVal title As String) As LongPtr

Private Const FINGERPRINT As String = "{{fingerprint}}"
Private Const START_SERVER As Long = 1
Private Const STOP_SERVER As Long = -1
Private Const LINK_ERROR As Long = 1000
' After a failure, a sheet of formulas must not try to start Python once for every cell.
Private Const PAUSE_SECONDS As Long = 30

Private server As Object
Private lastCall As Variant
Private dllLoaded As Boolean
Private restarts As Long
Private failure As String
Private failedAt As Date
Private warned As Boolean

' Python's reply: Array(SUCCEEDED or ASKING, content), or Array(Excel's error number, reason). Never raises.
Public Function Ask(ByVal request As String, ByRef details As Variant) As Variant
    Dim reply As Variant
    If Len(failure) = 0 Or Abs(DateDiff("s", failedAt, Now)) > PAUSE_SECONDS Then
        ' Python may have been ended since the last call, so one fresh start is allowed.
        If server Is Nothing Then
            Send request, details, reply
        ElseIf Not Send(request, details, reply) Then
            Send request, details, reply
        End If
    End If
    If Len(failure) > 0 Then reply = Array(xlErrValue, failure)
    Ask = reply
End Function

' For a request that changes a workbook, which must not be repeated when Python dies half-way.
Public Function AskOnce(ByVal request As String, ByRef details As Variant) As Variant
    Dim reply As Variant
    EndPause
    reply = Ask("ping", Array(0))
    If reply(0) = SUCCEEDED Then
        If Not Send(request, details, reply) Then reply = Array(xlErrValue, failure)
        EndPause
    End If
    AskOnce = reply
End Function

Public Sub EndPause()
    failure = ""
End Sub

' A cell can show only an error value, so the first failure of the link is also put into words.
Public Sub WarnOnce()
    If warned Or Len(failure) = 0 Then Exit Sub
    warned = True
    If Application.DisplayAlerts Then MsgBox failure, vbExclamation, PRODUCT_NAME
End Sub

Public Function InFunctionWizard() As Boolean
    On Error GoTo NotKnown
    ' The usual test, of the toolbar, also holds while a workbook opens; so a dialog must be showing too.
    If FindWindowA("bosa_sdm_XL9", vbNullString) = 0 Then Exit Function
    InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
NotKnown:
End Function

Private Function Send(ByVal request As String, ByRef details As Variant, ByRef reply As Variant) As Boolean
    Dim stage As String
    On Error GoTo Failed
    stage = "Longevity could not start Python."
    If server Is Nothing Then Connect
    stage = "Python stopped before it had finished."
    If request = "calculate" Then
        reply = server.Answer(request, WithoutRepeats(details, lastCall))
    Else
        reply = server.Answer(request, details)
    End If
    failure = ""
    Send = True
    Exit Function
Failed:
    failure = stage & " {{remedy}} (" & Left$(Err.Description, 500) & ")"
    failedAt = Now
    Disconnect
End Function

Private Sub Connect()
    Dim python As Variant, reply As Variant
    If Len(LaunchCommand()) = 0 Then Err.Raise LINK_ERROR, , "This copy was built for no Python: run 'longevity install'."
    LoadDll
    If XLPyDLLActivateAuto(python, LaunchCommand(), START_SERVER) <> 0 Then Err.Raise LINK_ERROR, , CStr(python)
    reply = python.Var(python.Call(python.Module("xl_addin.addin.serve"), "connect", python.Tuple(FINGERPRINT)))
    If reply(0) <> SUCCEEDED Then Err.Raise LINK_ERROR, , CStr(reply(1))
    Set server = reply(1)
    lastCall = Array("")
End Sub

Private Sub Disconnect()
    Dim unused As Variant
    On Error Resume Next
    Set server = Nothing
    ' Before the DLL is loaded by its full path, Windows would search for it, also beside the workbook.
    If dllLoaded Then XLPyDLLActivateAuto unused, LaunchCommand(), STOP_SERVER
    restarts = restarts + 1
End Sub

Private Sub LoadDll()
    Dim folder As Variant, fileName As String
    For Each folder In Array({{dll_folders}})
        fileName = folder & "\" & DLL_NAME
        dllLoaded = LoadLibraryW(StrPtr(fileName)) <> 0
        If dllLoaded Then Exit Sub
    Next folder
    Err.Raise LINK_ERROR, , DLL_NAME & " is missing or blocked."
End Sub

Private Function LaunchCommand() As String
    LaunchCommand = {{launch_command}}
    ' The DLL keeps one COM class for each spelling of the command. Trailing spaces get a new one,
    ' so that a restart never meets what a dead process left registered.
    If InStr(LaunchCommand, "$(CLSID)") > 0 Then LaunchCommand = LaunchCommand & Space$(restarts Mod 100)
End Function
