' Starts Python through xlwings' DLL, and calls it. No setting is read from anywhere.
' This is a class, as a worksheet formula can call any function of a standard module.
Option Explicit

#If Win64 Then
Private Const DLL_NAME As String = "%DLL64%"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "%DLL64%" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
Private Const DLL_NAME As String = "%DLL32%"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "%DLL32%" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
Private Declare PtrSafe Function GetCurrentDirectoryW Lib "kernel32" (ByVal room As Long, ByVal folder As LongPtr) As Long
Private Declare PtrSafe Function SetCurrentDirectoryW Lib "kernel32" (ByVal folder As LongPtr) As Long

Private Const START_SERVER As Long = 1
Private Const STOP_SERVER As Long = -1
Private Const SECONDS_BETWEEN_STARTS As Long = 60

Private python As Object
Private failure As String
Private failedAt As Date
Private userWasTold As Boolean

' The reply of an entry point of the Python module, or ERROR_MARK and the reason why there is none.
Public Function Ask(ByVal entry As String, ByRef sent As Variant, ByVal attempts As Long) As Variant
    Dim attempt As Long, fault As Long
    For attempt = 1 To attempts
        If python Is Nothing Then Start
        If python Is Nothing Then
            Ask = ERROR_MARK & failure
            Exit Function
        End If
        On Error Resume Next
        ' No workbook is passed: xlwings would look in it for sheets of Python code.
        Ask = python.CallUDF(UDF_MODULE, entry, sent)
        fault = Err.Number
        On Error GoTo 0
        If fault = 0 Then Exit Function
        If Not HasDied(fault) Then Exit For
        Shutdown
    Next attempt
    Ask = ERROR_MARK & "XLMORT: Python did not answer (error " & Hex$(fault) & "). Try again; if it recurs, run xlmort doctor."
End Function

' Ends Python, and with it any hold that it has on Excel. The next call starts it again.
Public Sub Shutdown()
    Dim unused As Variant
    If python Is Nothing Then Exit Sub
    Set python = Nothing
    XLPyDLLActivateAuto unused, SERVER_COMMAND, STOP_SERVER
End Sub

Private Sub Class_Terminate()
    On Error Resume Next
    Shutdown
End Sub

' A button tries at once, whatever happened before, and shows its own message if Python cannot start.
Public Sub StartNow()
    If Not python Is Nothing Then Exit Sub
    failure = ""
    userWasTold = True
    Start
End Sub

Private Sub Start()
    If failure <> "" Then
        If Abs(DateDiff("s", failedAt, Now)) < SECONDS_BETWEEN_STARTS Then Exit Sub
    End If
    Dim reason As String, earlierStatus As String
    earlierStatus = XlmortHost.Status
    XlmortHost.ShowStatus "xlmort: starting Python..."
    reason = Launch()
    XlmortHost.ShowStatus earlierStatus
    If python Is Nothing Then
        failure = "XLMORT: Python could not start. Run xlmort doctor, then press Ctrl+Alt+F9. " & reason
        If Not userWasTold Then
            userWasTold = True
            MsgBox failure, vbExclamation, "xlmort"
        End If
        failedAt = Now
    Else
        failure = ""
        userWasTold = False
    End If
End Sub

' Sets python, or gives the reason. The DLL knows only the ANSI code page, so Python's folder reaches it as the
' working folder. That also keeps a workbook's folder out of every search for a DLL or a module.
Private Function Launch() As String
    Dim previous As String, folder As String, dllPath As String, result As Variant
    previous = String$(32767, vbNullChar)
    GetCurrentDirectoryW Len(previous), StrPtr(previous)
    folder = PythonFolder()
    dllPath = DllFolder() & "\" & DLL_NAME
    On Error GoTo Failed
    If SetCurrentDirectoryW(StrPtr(folder)) = 0 Then
        Launch = "The folder " & folder & " is missing."
    ElseIf LoadLibraryW(StrPtr(dllPath)) = 0 Then
        Launch = dllPath & " is missing or blocked."
    ElseIf XLPyDLLActivateAuto(result, SERVER_COMMAND, START_SERVER) = 0 Then
        Set python = result
    Else
        Launch = CStr(result)
    End If
    SetCurrentDirectoryW StrPtr(previous)
    Exit Function
Failed:
    Launch = Err.Description
    SetCurrentDirectoryW StrPtr(previous)
End Function

' VBA's "remote server unavailable", and the RPC errors of a process that has ended.
Private Function HasDied(ByVal fault As Long) As Boolean
    Select Case fault
        Case 462, &H800706B5, &H800706BA, &H800706BE, &H800706BF, &H80010007, &H80010012, &H80010108, &H800401FD
            HasDied = True
    End Select
End Function
