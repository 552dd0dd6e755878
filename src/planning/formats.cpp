#include "formats.hpp"

#include "delphes.hpp"
#include "final_state.hpp"
#include "podio_links.hpp"

#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// One flavour's way to list the constituents of a NanoAOD collection.
struct Table {
  std::string name;
  const char* jet_index;
  /// Null if the table holds the momenta itself.
  const char* particle_index;
  std::string candidates;
};

std::vector<Table> nanoaod_tables(const std::string& jets) {
  const std::string size = jets == "Jet" || jets == "GenJet"         ? "AK4"
                           : jets == "FatJet" || jets == "GenJetAK8" ? "AK8"
                                                                     : "";
  const bool generated = jets.rfind("Gen", 0) == 0;
  const std::string pfnano = !generated            ? jets + "PFCands"
                             : jets == "GenJetAK8" ? "GenFatJetCands"
                                                   : jets + "Cands";
  std::vector<Table> tables{{pfnano, "_jetIdx", "_pFCandsIdx", generated ? "GenCands" : "PFCands"}};
  if (generated) tables.push_back({pfnano, "_jetIdx", "_genCandsIdx", "GenCands"});
  if (generated)
    for (const char* index : {"_genPartCandIdx", "_GenPartCandIdx"})
      tables.push_back({jets + "GenPartCand", "_genJetIdx", index, "GenPartCand"});
  else
    for (const char* index : {"_pfCandIdx", "_PFCandIdx"})
      tables.push_back({jets + "PFCand", "_jetIdx", index, "PFCand"});
  const std::string shared = generated ? "GenJetCands" : "JetPFCands";
  if (!size.empty()) tables.push_back({shared + size, "_jetIdx", "_candIdx", shared});
  tables.push_back({pfnano, "_jetIdx", nullptr, pfnano});
  return tables;
}

/// The collection that holds all of an event's candidates, if there is one.
std::string event_candidates(const std::string& jets, const Names& columns) {
  const bool generated = jets.rfind("Gen", 0) == 0;
  for (const std::string& name :
       generated ? Names{"GenCands", "GenPartCand"} : Names{"PFCands", "PFCand"})
    if (contains(columns, name + "_eta")) return name;
  return "";
}

/// Sets the index columns, and returns the name of the candidates.
std::string find_table(const std::string& jets, const Names& columns, Arguments& found) {
  Names tried;
  std::string lacking;
  for (const Table& table : nanoaod_tables(jets)) {
    const bool indexed = table.particle_index != nullptr;
    if (contains(columns, table.name + table.jet_index) &&
        contains(columns, table.candidates + "_eta") &&
        (!indexed || contains(columns, table.name + table.particle_index))) {
      found.set(Key::jet_index, table.name + table.jet_index);
      if (indexed) found.set(Key::particle_index, table.name + table.particle_index);
      return table.candidates;
    }
    if (!contains(tried, table.name)) tried.push_back(table.name);
    if (indexed && contains(columns, table.name + table.particle_index))
      lacking = "The tree has " + table.name + table.particle_index + ", but not " +
                (contains(columns, table.name + table.jet_index) ? table.candidates + "_eta"
                                                                 : table.name + table.jet_index) +
                ". ";
  }
  const std::string candidates = event_candidates(jets, columns);
  throw std::invalid_argument(
      "found no constituents for " + jets + ": looked for the tables " + join(tried) + ". " +
      lacking +
      (candidates.empty()
           ? "The tree has no PFCands or GenCands either. Use PFNano, BTVNano or NanoAODv15, or "
             "name other particles with Jets(pt=, eta=, phi=) and jet_index= or radius=."
           : "If " + candidates + " holds all of an event's particles, which it need not, take " +
                 "those in a cone around each jet, as in " + "Jets.nanoaod(\"" + jets +
                 "\", radius=" + (jets == "Jet" || jets == "GenJet" ? "0.4" : "0.8") + ")."));
}

Arguments nanoaod(const Arguments& given, const Names& columns) {
  const std::string jets = given.text(Key::nanoaod);
  require_collection(jets, "_phi", columns);
  Arguments found;
  const std::string candidates =
      given.has(Key::radius) ? event_candidates(jets, columns) : find_table(jets, columns, found);
  if (candidates.empty())
    throw std::invalid_argument("radius needs the event's particles, but the tree has none of "
                                "PFCands, PFCand, GenCands and GenPartCand for " +
                                jets + ": name them with Jets(pt=, eta=, phi=, ...)");
  for (const Key key : {Key::pt, Key::eta, Key::phi})
    found.set(key, candidates + "_" + name_of(key));
  if (contains(columns, candidates + "_mass")) found.set(Key::mass, candidates + "_mass");
  found.set(Key::n_jets, jets + "_phi");
  if (given.has(Key::radius) || given.has(Key::background_eta) || given.has(Key::subtract))
    found.set(Key::jet_eta, jets + "_eta").set(Key::jet_phi, jets + "_phi");
  const bool by_code =
      !contains(columns, candidates + "_charge") && contains(columns, candidates + "_pdgId");
  return by_code ? found.set(Key::pdg_id, candidates + "_pdgId")
                 : found.set(Key::charge, candidates + "_charge");
}

Arguments edm4hep(const Arguments& given, const Names& columns) {
  const std::string jets = given.text(Key::edm4hep);
  const std::string particles = given.text(Key::constituents);
  // EDM4eic's jets call them constituents.
  const std::string relation =
      contains(columns, jets + ".constituents_begin") ? "constituents" : "particles";
  require_collection(jets, '.' + relation + "_begin", columns);
  require_collection(particles, ".momentum.x", columns);
  Arguments found;
  found.set(Key::px, particles + ".momentum.x").set(Key::py, particles + ".momentum.y");
  found.set(Key::pz, particles + ".momentum.z").set(Key::energy, particles + ".energy");
  found.set(Key::begin, jets + '.' + relation + "_begin")
      .set(Key::end, jets + '.' + relation + "_end");
  // Older podio numbers a collection's relations, and a jet's particles are its third.
  const std::string numbered = jets + "#2.index";
  const bool is_numbered = relation == "particles" && contains(columns, numbered);
  found.set(Key::particle_index, is_numbered ? numbered : '_' + jets + '_' + relation + ".index");
  return found.set(Key::charge, particles + ".charge");
}

} // namespace

void require_collection(const std::string& name, const std::string& member, const Names& columns) {
  if (contains(columns, name + member)) return;
  Names collections;
  for (const std::string& column : columns)
    if (const std::string stem = stem_of(column, member); !stem.empty())
      collections.push_back(stem);
  throw std::invalid_argument("the tree has no collection '" + name + "' with a column " + name +
                              member + "." + suggestion(name, collections) +
                              " For another format, name the columns: Jets(pt=, eta=, phi=, ...).");
}

Arguments resolve_format(Arguments given, const Names& columns) {
  Arguments found = given.has(Key::nanoaod)   ? nanoaod(given, columns)
                    : given.has(Key::delphes) ? delphes(given, columns)
                    : given.has(Key::edm4hep) ? edm4hep(given, columns)
                                              : Arguments();
  if (given.has(Key::delphes)) join_constituents(given, columns);
  if (!given.is(Key::charged, "true"))
    found.erase(Key::charge).erase(Key::pdg_id);
  else if (!found.has(Key::charge) && !found.has(Key::pdg_id))
    throw std::invalid_argument("charged is for nanoaod, delphes and edm4hep. Here, cut on the "
                                "charge with a mask, as in particles=\"Part_charge != 0\".");
  // An empty mass means massless. An empty energy drops only an energy.
  if (given.has(Key::mass) || !given.text(Key::energy).empty()) found.erase(Key::mass);
  if (given.has(Key::mass) || given.has(Key::energy)) found.erase(Key::energy);
  for (const Input input : given.given())
    if (argument(input).owners != Owner::format && !given.text(input).empty())
      found.copy(input.key, given);
  return found.normalised();
}

void add_checks(Arguments& resolved, const Arguments& given, const Names& columns) {
  choose_final_state(resolved, columns);
  add_collection_check(resolved, columns, given.is(Key::constituents, "ReconstructedParticles"));
}

void add_match_axis(const Arguments& given, const Names& columns, Arguments& jets) {
  const bool nanoaod = given.has(Key::nanoaod);
  const std::string collection = given.text(nanoaod ? Key::nanoaod : Key::delphes);
  const std::string eta = collection + (nanoaod ? "_eta" : ".Eta");
  const std::string phi = collection + (nanoaod ? "_phi" : ".Phi");
  if (!collection.empty() && contains(columns, eta) && contains(columns, phi))
    jets.set(Key::match_eta, eta).set(Key::match_phi, phi);
}

void add_match_charge(Arguments given, const Names& columns, Arguments& jets) {
  if (!given.has(Key::nanoaod) && !given.has(Key::delphes) && !given.has(Key::edm4hep)) return;
  const Arguments found = resolve_format(given.set(Key::charged, "true"), columns);
  if (found.has(Key::pdg_id))
    jets.set(Key::match_pdg_id, found.text(Key::pdg_id));
  else if (given.has(Key::delphes) || contains(columns, found.text(Key::charge)))
    jets.set(Key::match_charge, found.text(Key::charge));
}

} // namespace rdfenc::detail
