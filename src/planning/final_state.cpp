#include "final_state.hpp"

#include "compiling/expression.hpp"

namespace rdfenc::detail {
namespace {

/// "GenPart_" for "GenPart_eta", and "MCParticles." for "MCParticles.momentum.z".
std::string record_of(const std::string& column) {
  const std::size_t vector = column.find(".momentum.");
  return column.substr(0, (vector != std::string::npos ? vector : column.find_last_of("_.")) + 1);
}

} // namespace

std::string status_beside(const std::string& column, const Names& columns) {
  const std::string record = record_of(column);
  const auto has = [&](const char* member) { return contains(columns, record + member); };
  const auto is = [&](const char* name) { return !stem_of(' ' + record, name).empty(); };
  if (has("generatorStatus")) return record + "generatorStatus";
  // Delphes' photons and NanoAOD's visible taus have a status too, with another meaning.
  if (has("Status") && (is("Particle.") || has("M1"))) return record + "Status";
  if (has("status") && (is("GenPart_") || has("genPartIdxMother"))) return record + "status";
  return "";
}

void choose_final_state(Arguments& arguments, const Names& columns) {
  std::string status = arguments.text(Key::status);
  arguments.erase(Key::status);
  if (!arguments.has(Key::radius) && !arguments.has(Key::background_eta)) return;
  // Only a whole column shows that the particles are the record's, in its order.
  for (const Key key : {Key::pt, Key::eta, Key::phi, Key::px, Key::py, Key::pz})
    if (status.empty() && contains(columns, arguments.text(key)))
      status = status_beside(arguments.text(key), columns);
  if (status.empty()) return;

  std::vector cuts{Key::particles, Key::factor, Key::particle_weight, Key::pt};
  if (!arguments.has(Key::radius)) cuts.push_back(Key::disk);
  bool may_be_cut = false;
  for (const Key key : cuts)
    for (const std::string& column :
         arguments.has(key) ? columns_used(arguments.text(key), columns) : Names()) {
      const std::string its = status_beside(column, columns);
      if (column == its) return;
      may_be_cut = may_be_cut || (its.empty() && key != Key::pt);
    }
  arguments.set(Key::status, status);
  // This mark keeps the result from merging with one over the whole record. A column from outside
  // the record may be the user's own cut on the status, with which nothing changes.
  if (!may_be_cut) arguments.set(Key::final_state, "true");
}

} // namespace rdfenc::detail
