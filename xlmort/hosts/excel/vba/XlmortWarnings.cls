' XLMORT_WARNINGS: has Excel evaluate a range's formulas again, and hears what their calls warn of. See probes.py.
Option Explicit

Private Const LONGEST_TEXT As Long = 32767

Public Place As Variant
Private heard As String
Private calls As Long

Public Sub HearCall(ByVal warnings As String)
    calls = calls + 1
    Note warnings
End Sub

Public Function OfRange(ByVal target As Range) As String
    Dim part As Range, listing As String, reply As String, record As Variant
    On Error GoTo Unreadable
    For Each part In target.Areas
        listing = listing & FormulasMeeting(XlmortHost.WithinUsedRange(part))
    Next part
    If listing = "" Then Exit Function
    reply = XlmortHost.Server.Ask("probes", Array(listing), 2)
    If Left$(reply, Len(ERROR_MARK)) = ERROR_MARK Then
        Note reply
    ElseIf reply <> "" Then
        For Each record In Split(reply, ChrW(1))
            Probe target.Worksheet, Split(record, ChrW(2))
        Next record
    End If
    OfRange = Left$(Mid$(heard, 2), LONGEST_TEXT)
    Exit Function
Unreadable:
    OfRange = "The warnings are not known, as Excel did not give the formulas. Unprotect the sheet. " & Err.Description
End Function

Private Sub Note(ByVal warnings As String)
    Dim warning As Variant
    If warnings = "" Then Exit Sub
    For Each warning In Split(Replace(warnings, ERROR_MARK, "The warnings are not known. "), vbLf)
        If InStr(heard & vbLf, vbLf & warning & vbLf) = 0 Then heard = heard & vbLf & warning
    Next warning
End Sub

' The fields are the formula's address, whether the expression is sure to call xlmort, and the expression.
Private Sub Probe(ByVal sheet As Worksheet, ByRef fields As Variant)
    Dim cell As Range, outcome As Variant, followed As Boolean
    Set cell = sheet.Range(fields(0))
    If fields(1) <> "unknown" Then
        Place = XlmortHost.PlaceOf(cell)
        calls = 0
        outcome = CVErr(xlErrValue)
        On Error Resume Next
        outcome = sheet.Evaluate(fields(2))
        On Error GoTo 0
        followed = (calls > 0) Or (fields(1) <> "calls" And Not IsError(outcome))
        If IsError(cell.Value2) Then followed = True ' the error says more than a warning could
    End If
    If Not followed Then Note "The warnings of " & sheet.Name & "!" & fields(0) & " are not known: xlmort cannot follow its formula. Work out each argument in a cell of its own, and use no @."
End Sub

' A spill that starts outside a range crosses its first row or its first column.
Private Function FormulasMeeting(ByVal target As Range) As String
    Dim formulas As Variant, i As Long, j As Long, found As String
    For j = 1 To target.Columns.Count
        If target.Cells(1, j).HasSpill Then found = found & Listed(target.Cells(1, j).SpillParent)
    Next j
    For i = 2 To target.Rows.Count
        If target.Cells(i, 1).HasSpill Then found = found & Listed(target.Cells(i, 1).SpillParent)
    Next i
    formulas = target.Formula
    If IsArray(formulas) Then
        For j = 1 To UBound(formulas, 2)
            For i = 1 To UBound(formulas, 1)
                If Left$(formulas(i, j), 1) = "=" Then found = found & Listed(target.Cells(i, j))
            Next i
        Next j
    Else
        found = found & Listed(target)
    End If
    FormulasMeeting = found
End Function

' Reading the value tells Excel to call again if the cell is still to be calculated.
Private Function Listed(ByVal cell As Range) As String
    If Not cell.HasFormula Then Exit Function
    If IsEmpty(cell.Value2) Then Exit Function
    Listed = cell.Address(False, False) & ChrW(2) & Replace(Replace(cell.Formula2, ChrW(1), " "), ChrW(2), " ") & ChrW(1)
End Function
