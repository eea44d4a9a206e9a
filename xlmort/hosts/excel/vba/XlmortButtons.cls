' The ribbon's dialogs. Python replies to a press with a question or with its last word, and is asked again with
' all the answers so far. So Excel never waits on Python while a person thinks.
Option Explicit

Public Sub Press(ByVal button As String)
    Dim sent() As Variant, reply As Variant, answer As Variant
    XlmortHost.IgnoreEsc
    If button = "repair_links" Then
        RepairActiveWorkbook
        Exit Sub
    End If
    On Error GoTo Failed
    ReDim sent(0 To 3)
    sent(0) = button
    Set sent(1) = Application
    sent(2) = Array(Application.International(xlDecimalSeparator), Application.International(xlThousandsSeparator), Application.International(xlListSeparator))
    sent(3) = AddressOfRange(Application.Selection)
    XlmortHost.Server.StartNow
    Do
        ' One attempt only: an action that was cut short may have added its sheet already.
        reply = XlmortHost.Server.Ask("press", sent, 1)
        If IsArray(reply) Then XlmortHost.Server.Ask "release", Array(""), 1
        Application.StatusBar = False
        If Not IsArray(reply) Then reply = Array("refusal", Replace(reply, ERROR_MARK, ""), "", "")
        answer = Show(CStr(reply(0)), CStr(reply(1)), CStr(reply(2)), CStr(reply(3)))
        If VarType(answer) = vbBoolean Then Exit Do
        ReDim Preserve sent(0 To UBound(sent) + 1)
        sent(UBound(sent)) = answer
    Loop
    Exit Sub
Failed:
    MsgBox "Excel refused. If this workbook is in Protected View, choose Enable Editing. " & Err.Description, vbExclamation, "xlmort"
End Sub

' Points a workbook's calls at this add-in, wherever its author's copy was. Gives the number of links changed.
Public Function RepairLinks(ByVal book As Workbook) As Long
    Dim links As Variant, link As Variant, fileName As String
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        fileName = Mid$(link, InStrRev(Replace(link, "/", "\"), "\") + 1)
        If LCase$(fileName) = LCase$(ThisWorkbook.Name) And LCase$(link) <> LCase$(ThisWorkbook.FullName) Then
            book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
            RepairLinks = RepairLinks + 1
        End If
    Next link
End Function

Private Sub RepairActiveWorkbook()
    On Error GoTo Failed
    If Application.ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first.", vbExclamation, "xlmort"
    ElseIf RepairLinks(Application.ActiveWorkbook) = 0 Then
        MsgBox "This workbook has no link to another copy of xlmort.", vbInformation, "xlmort"
    Else
        Application.CalculateFull
        MsgBox "The formulas now use the xlmort on this computer.", vbInformation, "xlmort"
    End If
    Exit Sub
Failed:
    MsgBox "The links could not be changed. Unprotect the sheets and try again. " & Err.Description, vbExclamation, "xlmort"
End Sub

' The answer, or False if there is none.
Private Function Show(ByVal kind As String, ByVal prompt As String, ByVal suggestion As String, ByVal files As String) As Variant
    Dim typed As String
    Show = False
    Select Case kind
        Case "text"
            typed = InputBox(prompt, "xlmort", suggestion)
            If typed <> "" Then
                Show = typed
            ElseIf StrPtr(typed) <> 0 Then ' OK on an empty box. Cancel gives no string at all.
                Show = ""
            End If
        Case "range"
            Show = AddressOfRange(Application.InputBox(Prompt:=prompt, Title:="xlmort", Default:=suggestion, Type:=8))
        Case "open"
            Show = Application.GetOpenFilename(FileFilter:=files, Title:=prompt)
        Case "save"
            Show = Application.GetSaveAsFilename(InitialFileName:=suggestion, FileFilter:=files, Title:=prompt)
        Case "confirm"
            Select Case MsgBox(prompt, vbYesNoCancel + vbQuestion, "xlmort")
                Case vbYes
                    Show = "yes"
                Case vbNo
                    Show = "no"
            End Select
        Case "refusal"
            MsgBox prompt, vbExclamation, "xlmort"
        Case Else
            If prompt <> "" Then MsgBox prompt, vbInformation, "xlmort"
    End Select
End Function

' The workbook, sheet and address of a range, or False for anything else.
Private Function AddressOfRange(ByRef picked As Variant) As Variant
    AddressOfRange = False
    If TypeName(picked) = "Range" Then AddressOfRange = Array(picked.Worksheet.Parent.Name, picked.Worksheet.Name, picked.Address)
End Function
