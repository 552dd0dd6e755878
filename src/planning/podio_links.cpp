#include "podio_links.hpp"

#include "compiling/expression.hpp"

namespace rdfenc::detail {
namespace {

std::string without_friend(const std::string& collection) {
  return collection.substr(collection.rfind('.') + 1);
}

} // namespace

void add_collection_check(Arguments& arguments, const Names& columns, bool by_default) {
  const std::string links = stem_of(arguments.text(Key::particle_index), ".index");
  if (!arguments.has(Key::begin) || !contains(columns, links + ".collectionID")) return;
  const Names used = columns_used(arguments.text(Key::px), columns);
  std::string particles;
  for (const std::string& column : used)
    if (particles.empty()) particles = without_friend(stem_of(column, ".momentum.x"));
  if (particles.empty()) return;

  const std::string begin = arguments.text(Key::begin);
  const std::string jets =
      stem_of(begin, ".particles_begin") + stem_of(begin, ".constituents_begin");
  Names others;
  for (const std::string& column : columns) {
    // Jets link to reconstructed particles, which unlike generated ones store an energy.
    const std::string stem = stem_of(column, ".momentum.x"), name = without_friend(stem);
    if (!stem.empty() && contains(columns, stem + ".energy") && name != particles &&
        name != without_friend(jets) && !contains(others, name))
      others.push_back(name);
  }
  arguments.set(Key::collection_ids, links + ".collectionID").set(Key::collection, particles);
  if (!others.empty()) arguments.set(Key::other_collections, join(others, " "));
  if (others.empty() || !by_default) arguments.set(Key::trusted_collection, "true");
  const std::string momentum = jets + ".momentum.";
  if (contains(columns, momentum + 'x') && contains(columns, momentum + 'y') &&
      contains(columns, momentum + 'z'))
    arguments.set(Key::jet_px, momentum + 'x')
        .set(Key::jet_py, momentum + 'y')
        .set(Key::jet_pz, momentum + 'z');
}

} // namespace rdfenc::detail
