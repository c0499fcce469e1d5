; Inno Setup's recipe for an installer of dist\veglia. It is untried.
#ifndef Version
  #error Give the version: iscc /DVersion=1.2.3 packaging\windows\veglia.iss
#endif

[Setup]
AppName=Veglia
AppVersion={#Version}
DefaultDirName={autopf}\Veglia
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
LicenseFile=..\..\LICENSE
OutputDir=..\..\dist
OutputBaseFilename=veglia-setup

[Files]
Source: "..\..\dist\veglia\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Veglia"; Filename: "{app}\veglia-window.exe"

[Registry]
Root: HKA; Subkey: "Software\Classes\.veglia"; ValueType: string; ValueData: "Veglia.Study"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\Veglia.Study"; ValueType: string; ValueData: "Veglia study"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Veglia.Study\DefaultIcon"; ValueType: string; ValueData: "{app}\veglia-window.exe,0"
Root: HKA; Subkey: "Software\Classes\Veglia.Study\shell\open\command"; ValueType: string; ValueData: """{app}\veglia-window.exe"" ""%1"""
