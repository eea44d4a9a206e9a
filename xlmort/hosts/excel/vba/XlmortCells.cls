' From a formula's arguments to Python, and from its reply to cells.
Option Explicit

Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal parent As LongPtr, ByVal after As LongPtr, ByVal className As String, ByVal title As String) As LongPtr
Private Declare PtrSafe Function GetWindowThreadProcessId Lib "user32" (ByVal window As LongPtr, ByRef process As Long) As Long
Private Declare PtrSafe Function GetCurrentProcessId Lib "kernel32" () As Long

Public Server As New XlmortServer
Public Status As String
Private listener As XlmortWarnings

Public Function Calculate(ByVal functionName As String, ByVal slow As Boolean, ByRef given As Variant) As Variant
    Dim sent() As Variant, i As Long
    ' Excel discards what it gets in these two cases. It is an error all the same, never a number.
    Calculate = CVErr(xlErrNA)
    IgnoreEsc
    If InFunctionWizard() Then Exit Function
    For i = 0 To UBound(given)
        If IsMissing(given(i)) Then given(i) = Empty
        If AwaitsCalculation(given(i)) Then Exit Function
    Next i

    ReDim sent(0 To UBound(given) + 2)
    sent(0) = functionName
    sent(1) = ""
    If Not listener Is Nothing Then
        sent(1) = listener.Place
    ElseIf TypeName(Application.Caller) = "Range" Then
        sent(1) = PlaceOf(Application.Caller)
    End If
    For i = 0 To UBound(given)
        sent(i + 2) = ContentsOf(given(i))
    Next i
    If slow Then ShowStatus "xlmort: calculating " & functionName & "..."
    If Not listener Is Nothing Then listener.HearCall Server.Ask("warnings", sent, 2)
    Calculate = WithErrors(Server.Ask("call", sent, 2))
    If slow Then ShowStatus ""
End Function

' Python keeps each refusal's message by its place, so this call carries the place of the cell in question.
Public Function Explain(Optional ByVal cell As Variant) As Variant
    Dim place As Variant, contents As Variant
    If IsMissing(cell) Then cell = Empty
    Explain = CVErr(xlErrNA)
    IgnoreEsc
    If InFunctionWizard() Or AwaitsCalculation(cell) Then Exit Function
    place = ""
    contents = ContentsOf(cell)
    If TypeName(cell) = "Range" Then
        place = PlaceOf(cell)
        If IsError(contents) Then
            If cell.Cells(1, 1).HasSpill Then contents = cell.Resize(2, 1).Value2
        End If
    End If
    Explain = Replace(Server.Ask("call", Array("XLMORT_ERROR", place, contents), 2), ERROR_MARK, "")
End Function

Public Function Warnings(Optional ByVal cell As Variant) As Variant
    Dim outer As XlmortWarnings
    Warnings = CVErr(xlErrNA)
    IgnoreEsc
    If InFunctionWizard() Or AwaitsCalculation(cell) Then Exit Function
    If TypeName(cell) <> "Range" Then
        Warnings = "XLMORT_WARNINGS: cell is not a reference. Put the formula in a cell, and give that cell."
        Exit Function
    End If
    Set outer = listener
    Set listener = New XlmortWarnings
    Warnings = listener.OfRange(cell)
    Set listener = outer
End Function

' Or Esc would stop VBA with its End and Debug box. Excel restores the key whenever no macro is running.
Public Sub IgnoreEsc()
    On Error Resume Next
    Application.EnableCancelKey = xlDisabled
End Sub

' Excel ignores most settings made during a calculation, unless they are made in a function that Evaluate calls.
Public Sub ShowStatus(ByVal message As String)
    Status = message
    On Error Resume Next
    XlmortStatus
    If CStr(Application.StatusBar) = message Then Exit Sub
    If message = "" And VarType(Application.StatusBar) = vbBoolean Then Exit Sub
    ThisWorkbook.Worksheets(1).Evaluate "XlmortStatus()"
End Sub

Public Function PlaceOf(ByVal target As Range) As Variant
    Dim sheetName As String, formulaText As String
    sheetName = "[" & target.Worksheet.Parent.Name & "]" & target.Worksheet.Name
    On Error Resume Next ' a protected sheet may hide its formulas
    formulaText = target.Cells(1, 1).Formula
    On Error GoTo 0
    PlaceOf = Array(sheetName, target.Row, target.Column, formulaText, target.Worksheet.Parent.Date1904)
End Function

Private Function ContentsOf(ByRef argument As Variant) As Variant
    Dim target As Range
    If TypeName(argument) = "Range" Then
        If argument.Areas.Count > 1 Then
            ContentsOf = ERROR_MARK & "is several separate ranges. Give one rectangle."
        Else
            Set target = WithinUsedRange(argument)
            If target.CountLarge > MAX_RANGE_CELLS Then
                ContentsOf = ERROR_MARK & "has too many cells. Select just the data."
            Else
                ContentsOf = target.Value2
            End If
        End If
    ElseIf IsObject(argument) Then
        ContentsOf = ERROR_MARK & "is neither a range nor a value. Give one of those."
    Else
        ContentsOf = argument
    End If
End Function

' A range that runs to the edge of the sheet stops where the used range does. Its first cell stays, so that the rows
' of a grid stand beside those of its arguments.
Public Function WithinUsedRange(ByVal target As Range) As Range
    Dim down As Long, across As Long, used As Range
    down = target.Rows.Count
    across = target.Columns.Count
    If target.Row + down > target.Worksheet.Rows.Count Then
        Set used = target.Worksheet.UsedRange
        down = used.Row + used.Rows.Count - target.Row
    End If
    If target.Column + across > target.Worksheet.Columns.Count Then
        Set used = target.Worksheet.UsedRange
        across = used.Column + used.Columns.Count - target.Column
    End If
    If down < 1 Then down = 1
    If across < 1 Then across = 1
    Set WithinUsedRange = target.Resize(down, across)
End Function

' Excel may call a function before the formula that it depends on, and then calls it again.
Private Function AwaitsCalculation(ByRef argument As Variant) As Boolean
    If TypeName(argument) <> "Range" Then Exit Function
    If IsEmpty(argument.Cells(1, 1).Value2) Then AwaitsCalculation = argument.Cells(1, 1).HasFormula
End Function

' Goal Seek and Replace calculate with a dialog of the same class open, but it has no edit boxes that scroll.
' Another Excel's dialog is told apart by its process, and the toolbar shows that a formula is being edited.
Private Function InFunctionWizard() As Boolean
    Dim dialog As LongPtr, process As Long
    On Error GoTo Unknown
    Do
        dialog = FindWindowExA(0, dialog, "bosa_sdm_XL9", vbNullString)
        If dialog = 0 Then Exit Function
        GetWindowThreadProcessId dialog, process
        If process = GetCurrentProcessId() Then
            If FindWindowExA(dialog, 0, "EDTBX", vbNullString) <> 0 And FindWindowExA(dialog, 0, "ScrollBar", vbNullString) <> 0 Then Exit Do
        End If
    Loop
    InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
Unknown:
End Function

' xlwings hands back one cell as a scalar, and one row as an array of one dimension.
Private Function WithErrors(ByVal reply As Variant) As Variant
    Dim i As Long, j As Long
    If Not IsArray(reply) Then
        If IsRefusal(reply) Then reply = CVErr(xlErrValue)
    ElseIf HasColumns(reply) Then
        For j = LBound(reply, 2) To UBound(reply, 2)
            For i = LBound(reply, 1) To UBound(reply, 1)
                If IsRefusal(reply(i, j)) Then reply(i, j) = CVErr(xlErrValue)
            Next i
        Next j
    Else
        For i = LBound(reply) To UBound(reply)
            If IsRefusal(reply(i)) Then reply(i) = CVErr(xlErrValue)
        Next i
    End If
    WithErrors = reply
End Function

Private Function HasColumns(ByRef reply As Variant) As Boolean
    On Error GoTo OneDimension
    HasColumns = UBound(reply, 2) >= LBound(reply, 2)
OneDimension:
End Function

Private Function IsRefusal(ByRef cell As Variant) As Boolean
    If VarType(cell) = vbString Then IsRefusal = (Left$(cell, Len(ERROR_MARK)) = ERROR_MARK)
End Function
