; The Windows installer, for Inno Setup 6.3 or newer. installer/wrap.py defines Version and Source.

[Setup]
AppId=org.freightplan.Freightplan
AppName=Freightplan
AppVersion={#Version}
; With the lowest privileges, the "auto" folders are the user's own, and no administrator is asked.
PrivilegesRequired=lowest
DefaultDirName={autopf}\Freightplan
DisableProgramGroupPage=yes
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
Compression=lzma2
SolidCompression=yes
WizardStyle=modern
UninstallDisplayIcon={app}\freightplanw.exe
#ifdef Signed
SignTool=signer
#endif

[Tasks]
Name: "desktop"; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An older version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Source}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Freightplan"; Filename: "{app}\freightplanw.exe"; WorkingDir: "{userdocs}"
Name: "{autodesktop}\Freightplan"; Filename: "{app}\freightplanw.exe"; WorkingDir: "{userdocs}"; Tasks: desktop

[Run]
Filename: "{app}\freightplanw.exe"; Description: "{cm:LaunchProgram,Freightplan}"; Flags: nowait postinstall skipifsilent
