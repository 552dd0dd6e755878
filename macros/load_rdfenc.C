// Loads rdfenc into a ROOT session, so that macros can include "rdfenc/rdfenc.hpp":
//
//     root -l /prefix/macros/load_rdfenc.C analysis.C+
//
// It finds the library and the headers from its own place. A rootlogon.C can run it.

#include <TInterpreter.h>
#include <TString.h>
#include <TSystem.h>

#include <stdexcept>

void load_rdfenc() {
  TString file = __FILE__;
  if (!gSystem->IsAbsoluteFileName(file))
    gSystem->PrependPathName(gSystem->WorkingDirectory(), file);
  const TString prefix = gSystem->GetDirName(gSystem->GetDirName(file.ReplaceAll("/./", "/")));
  const TString headers = prefix + "/include";
  gInterpreter->AddIncludePath(headers);
  gSystem->AddIncludePath("-I\"" + headers + "\"");
  if (gSystem->Load(prefix + "/lib/librdfenc") < 0 ||
      !gInterpreter->Declare("#include \"rdfenc/rdfenc.hpp\""))
    throw std::runtime_error(("cannot load rdfenc from " + prefix +
                              ": run the load_rdfenc.C of an installation, whose path "
                              "`rdfenc config --loader` prints")
                                 .Data());
}
