Option Explicit

Private WithEvents Events As Application

Private Sub Workbook_Open()
    Dim book As Workbook
    XlmortHost.IgnoreEsc
    Set Events = Application
    RegisterHelp
    For Each book In Application.Workbooks
        RepairQuietly book
    Next book
End Sub

' Excel may still ask whether to save a workbook, and the user may then cancel. In that case Python is left to end
' when the add-in is unloaded.
Private Sub Workbook_BeforeClose(Cancel As Boolean)
    Dim book As Workbook
    On Error Resume Next
    For Each book In Application.Workbooks
        If Not book.Saved Then Exit Sub
    Next book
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
