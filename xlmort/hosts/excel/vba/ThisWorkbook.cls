Option Explicit

Private WithEvents Events As Application

Private Sub Workbook_Open()
    Dim book As Workbook
    Set Events = Application
    RegisterHelp
    For Each book In Application.Workbooks
        RepairQuietly book
    Next book
End Sub

Private Sub Workbook_BeforeClose(Cancel As Boolean)
    On Error Resume Next
    XlmortHost.Server.Shutdown
End Sub

Private Sub Events_WorkbookOpen(ByVal Wb As Workbook)
    RepairQuietly Wb
End Sub

' A protected or shared workbook refuses the change. The Repair links button then says why.
Private Sub RepairQuietly(ByVal book As Workbook)
    Dim buttons As New XlmortButtons
    On Error Resume Next
    buttons.RepairLinks book
End Sub

' MacroOptions refuses to work on a hidden workbook, so the add-in is an ordinary one for a moment.
Private Sub RegisterHelp()
    Dim descriptions As New XlmortHelp
    On Error Resume Next
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
    descriptions.Register
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = True
End Sub
