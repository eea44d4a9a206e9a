; The per-user setup program. build_setup.py defines VERSION, STAGE, OUTPUT, KILOBYTES, and perhaps QUICK and SIGN.
; Whatever needs judgement is in Python (xlmort.hosts.setup_program); this script only moves files.

!if /FileExists "${NSISDIR}/Stubs/lzma-amd64-unicode"
  Target amd64-unicode
!else
  Target x86-unicode
!endif
!ifdef QUICK
  SetCompress off
!else
  SetCompressor /SOLID lzma
!endif
RequestExecutionLevel user
ManifestDPIAware true
SetDateSave off

!include LogicLib.nsh
!include MUI2.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\xlmort"
!define PYTHON '"$INSTDIR\runtime\python.exe" -I'
!define EXIT_IN_USE 3
!define EXIT_FOLDER_TAKEN 4
!define EXIT_ADDIN_FAILED 5

Name "xlmort"
OutFile "${OUTPUT}"
BrandingText "xlmort ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\xlmort"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "xlmort"
VIAddVersionKey FileDescription "xlmort setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"

!ifdef SIGN
  !finalize '$%XLMORT_SIGN% "%1"' = 0
  !uninstfinalize '$%XLMORT_SIGN% "%1"' = 0
!endif

!define MUI_DIRECTORYPAGE_TEXT_TOP "xlmort adds mortality models, life tables and prices to Excel. It is installed \
  for you alone, with a Python of its own, and needs no administrator.$\n$\nClose Excel before you go on."
!define MUI_FINISHPAGE_TEXT "Start Excel, and look for the xlmort tab. Its Self-test button confirms that every \
  function works.$\n$\nIf there is no tab, run $\"xlmort doctor$\" from the Start menu."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Fail status message
  MessageBox MB_OK|MB_ICONSTOP "${message}" /SD IDOK
  SetErrorLevel ${status}
  Abort
!macroend

; Windows will not open for writing a file that Excel or Python has loaded. Nothing is changed until none is.
!macro WaitUntilFree folder pattern
  FindFirst $1 $2 "${folder}\${pattern}"
  ${DoWhile} $2 != ""
    ClearErrors
    FileOpen $3 "${folder}\$2" a
    ${If} ${Errors}
      ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
        "xlmort is in use. Close every Excel and LibreOffice window, then choose Retry." /SD IDCANCEL IDRETRY`
        SetErrorLevel ${EXIT_IN_USE}
        Abort
      ${EndIf}
    ${Else}
      FileClose $3
      FindNext $1 $2
    ${EndIf}
  ${Loop}
  FindClose $1
!macroend

; Only what setup wrote: a workbook that the user saved in the folder stays, and so then does the folder.
!macro RemoveFiles folder
  RMDir /r "${folder}\runtime"
  RMDir /r "${folder}\licences"
  Delete "${folder}\xlmort.cmd"
  Delete "${folder}\xlmort-doctor.cmd"
  Delete "${folder}\xlmort-prompt.cmd"
  Delete "${folder}\xlmort-uninstall.exe"
  RMDir "${folder}"
!macroend

Section
  ${IfNot} ${FileExists} "$INSTDIR\xlmort-uninstall.exe"
    ${If} ${FileExists} "$INSTDIR\runtime"
    ${OrIf} ${FileExists} "$INSTDIR\licences"
      !insertmacro Fail ${EXIT_FOLDER_TAKEN} "$INSTDIR holds another program's files. Choose another folder."
    ${EndIf}
  ${EndIf}

  ReadRegStr $0 HKCU "${UNINSTALL_KEY}" InstallLocation
  ${If} $0 == ""
  ${OrIfNot} ${FileExists} "$0\xlmort-uninstall.exe"
    StrCpy $0 $INSTDIR
  ${EndIf}
  !insertmacro WaitUntilFree "$0\runtime" "*.dll"
  !insertmacro WaitUntilFree "$INSTDIR\runtime" "*.dll"
  !insertmacro WaitUntilFree "$APPDATA\Microsoft\Excel\XLSTART" "xlmort.xlam"

  ; The uninstaller is written first: it marks the folder as ours, so that a setup that was cut short can be run again.
  SetOutPath $INSTDIR
  ClearErrors
  WriteUninstaller "$INSTDIR\xlmort-uninstall.exe"
  ${If} ${Errors}
    !insertmacro Fail ${EXIT_FOLDER_TAKEN} "You may not write in $INSTDIR. Choose another folder."
  ${EndIf}
  DetailPrint "Copying Python and xlmort..."
  SetDetailsPrint none
  RMDir /r "$INSTDIR\runtime"
  RMDir /r "$INSTDIR\licences"
  ClearErrors
  File /r "${STAGE}/*"
  SetDetailsPrint both
  ${If} ${Errors}
    !insertmacro Fail 2 "Some files could not be written. Check that the disk has room, and run setup again."
  ${EndIf}

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "xlmort"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\xlmort-uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\xlmort-uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
  CreateShortcut "$SMPROGRAMS\xlmort doctor.lnk" "$INSTDIR\xlmort-doctor.cmd"
  CreateShortcut "$SMPROGRAMS\xlmort command prompt.lnk" "$INSTDIR\xlmort-prompt.cmd"

  DetailPrint "Adding xlmort to Excel..."
  nsExec::ExecToStack '${PYTHON} -m xlmort.hosts.setup_program install'
  Pop $1
  Pop $2
  ${If} $1 != "0"
    !insertmacro Fail ${EXIT_ADDIN_FAILED} "xlmort could not be added to Excel. If Windows blocks programs in \
      $INSTDIR, ask IT to allow them.$\n$\n$2"
  ${EndIf}

  ; An earlier installation in another folder goes only now that this one works. Its marker is the same file
  ; as ours if the two names are one folder, spelt in two ways.
  ${If} $0 != $INSTDIR
    Rename "$INSTDIR\xlmort-uninstall.exe" "$INSTDIR\xlmort-uninstall.tmp"
    ${If} ${FileExists} "$0\xlmort-uninstall.exe"
      !insertmacro RemoveFiles $0
    ${EndIf}
    Rename "$INSTDIR\xlmort-uninstall.tmp" "$INSTDIR\xlmort-uninstall.exe"
  ${EndIf}
SectionEnd

Section Uninstall
  ${IfNot} ${FileExists} "$INSTDIR\xlmort-uninstall.exe"
    !insertmacro Fail ${EXIT_FOLDER_TAKEN} "xlmort is not installed in $INSTDIR."
  ${EndIf}
  !insertmacro WaitUntilFree "$INSTDIR\runtime" "*.dll"
  !insertmacro WaitUntilFree "$APPDATA\Microsoft\Excel\XLSTART" "xlmort.xlam"
  nsExec::ExecToLog '${PYTHON} -m xlmort.hosts.setup_program uninstall'
  Pop $1
  ${If} $1 != "0" ; Python is broken, and an add-in without it would only complain
    Delete "$APPDATA\Microsoft\Excel\XLSTART\xlmort.xlam"
  ${EndIf}

  SetOutPath $TEMP
  DetailPrint "Removing Python and xlmort..."
  SetDetailsPrint none
  !insertmacro RemoveFiles $INSTDIR
  RMDir "$LOCALAPPDATA\Programs"
  Delete "$SMPROGRAMS\xlmort doctor.lnk"
  Delete "$SMPROGRAMS\xlmort command prompt.lnk"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  SetDetailsPrint both
SectionEnd
