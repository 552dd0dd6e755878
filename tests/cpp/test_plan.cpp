// The code that reads users' text: formats, expressions and the names of types.

#include "check.hpp"
#include "rdfenc/detail/plan.hpp"

#include <random>
#include <stdexcept>
#include <vector>

using namespace rdfenc;
using detail::Plan;
using detail::Request;

namespace {

std::string columns_of(const std::string& prefix, const std::vector<std::string>& members) {
  std::string lines;
  for (const std::string& member : members) lines.append(prefix).append(member).append("\n");
  return lines;
}

std::string resolved(const Jets& jets, const std::string& columns, const char* argument) {
  return Plan::for_inputs(Request::for_jets(jets), columns.c_str()).resolved(argument);
}

std::string scrambled(const std::vector<std::string>& pieces, std::mt19937& random) {
  std::string text;
  for (auto count = random() % 7; count > 0; --count) text += pieces[random() % pieces.size()];
  return text;
}

/// Gives scrambled names of types and leaves for whatever is not a particle's column.
struct RandomFrame final : detail::Probe {
  const char* type_of(const char* column) override {
    if (std::string(column) == "JetPFCands_jetIdx") return "ROOT::RVec<int>";
    return is_momentum(column) ? "ROOT::RVec<float>" : type.c_str();
  }
  const char* leaf_of(const char* column) override {
    return std::string(column) == "Jet_phi" ? leaf.c_str() : "";
  }
  const char* compile(const char* /*expression*/) override { return type.c_str(); }
  static bool is_momentum(const std::string& column) { return column.rfind("PFCands_", 0) == 0; }

  std::string type, leaf;
};

/// Any text is either taken or refused with a message.
void check_random_text(const std::string& columns) {
  const std::vector<std::string> code{"Jet_phi", "PFCands_pt", "var0", "1",  ".", "_",  "<",
                                      ">",       "(",          ")",    "[",  "]", "/*", "*/",
                                      "//",      "\"",         "'",    "\\", " ", "#",  "\n"};
  const std::vector<std::string> types{"ROOT::RVec<", "vector<", "int", "size_t",   "bool",
                                       ">",           ",",       "::",  "TRefArray"};
  std::mt19937 random(1);
  int taken = 0;
  int refused = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    context = trial % 2 == 0 ? scrambled(code, random) : "Jet_phi";
    try {
      const Jets table = Jets().pt("PFCands_pt").eta("PFCands_eta").phi("PFCands_phi");
      const Request request =
          Request::for_jets(table.jet_index("JetPFCands_jetIdx").select(context));
      Plan plan = Plan::for_actions(request, columns.c_str());
      RandomFrame frame;
      frame.type = scrambled(types, random);
      frame.leaf = scrambled({"[", "]", "[2]", "[n]", "/", ","}, random);
      plan.prepare(frame);
      ++taken;
    } catch (const std::invalid_argument&) {
      ++refused;
    }
  }
  CHECK(taken > 20 && refused > 20);
}

} // namespace

int main() {
  const std::string nanoaod = columns_of("PFCands_", {"pt", "eta", "phi", "pdgId"}) +
                              columns_of("JetPFCands_", {"jetIdx", "pFCandsIdx"}) +
                              "Jet_phi\nvar0\n";
  CHECK(resolved(Jets::nanoaod("Jet").charged(), nanoaod, "pdg_id") == "PFCands_pdgId");
  const std::string delphes = columns_of("Track.", {"PT", "Eta", "Phi", "fUniqueID"}) +
                              columns_of("Tower.", {"ET", "Eta", "Phi", "fUniqueID"}) +
                              "Jet.Constituents\n";
  CHECK(resolved(Jets::delphes("Jet", "Track, Tower"), delphes, "pt") ==
        "ROOT::VecOps::Concatenate(Track.PT, Tower.ET)");
  const std::string edm4hep =
      columns_of("P.", {"momentum.x", "momentum.y", "momentum.z", "energy"}) +
      columns_of("Jet", {".particles_begin", ".particles_end", "#2.index"});
  CHECK(resolved(Jets::edm4hep("Jet", "P"), edm4hep, "particle_index") == "Jet#2.index");
  check_random_text(nanoaod);
}
