' What Excel calls, apart from the worksheet functions.
Option Explicit
Option Private Module

Public XlmortHost As New XlmortCells

' Only the ribbon can supply the argument.
Public Sub XlmortPress(ByVal control As IRibbonControl)
    Dim buttons As New XlmortButtons
    buttons.Press control.Id
End Sub

Public Function XlmortStatus() As Boolean
    XlmortHost.IgnoreEsc
    If XlmortHost.Status = "" Then
        Application.StatusBar = False
    Else
        Application.StatusBar = XlmortHost.Status
    End If
    XlmortStatus = True
End Function
