// Loads rdfenc into a ROOT process, so that macros can include "rdfenc/rdfenc.hpp":
//
//     root -l /prefix/macros/load_rdfenc.C analysis.C+
//
// It finds the library and the headers from its own place. A rootlogon.C can run it.

#include <TError.h>
#include <TInterpreter.h>
#include <TString.h>
#include <TSystem.h>

void load_rdfenc() {
  TString file = __FILE__;
  if (!gSystem->IsAbsoluteFileName(file))
    gSystem->PrependPathName(gSystem->WorkingDirectory(), file);
  const TString prefix = gSystem->GetDirName(gSystem->GetDirName(file.ReplaceAll("/./", "/")));
  TString library = prefix + "/lib/librdfenc";
  if (gSystem->FindDynamicLibrary(library, true) == nullptr || gSystem->Load(library) < 0) {
    Error("load_rdfenc",
          "cannot load the library from %s/lib. Run the load_rdfenc.C of an installation, whose "
          "path `rdfenc config --loader` prints.",
          prefix.Data());
    return;
  }
  gInterpreter->AddIncludePath(prefix + "/include");
  gSystem->AddIncludePath("-I\"" + prefix + "/include\"");
}
