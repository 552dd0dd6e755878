#include "delphes.hpp"

#include "compiling/expression.hpp"
#include "final_state.hpp"
#include "formats.hpp"

#include <algorithm>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

constexpr const char* all_branches = "Constituents";

Names branches_of(const Arguments& given) {
  std::string list = given.text(Key::constituents);
  std::replace(list.begin(), list.end(), ',', ' ');
  return words_of(list);
}

template <class Function>
std::string concatenated(const Names& branches, Function column_of) {
  std::string all;
  for (const std::string& branch : branches) {
    const std::string one = column_of(branch);
    all = all.empty() ? one : "ROOT::VecOps::Concatenate(" + all.append(", " + one) + ")";
  }
  return all;
}

std::string filled(const std::string& branch, int value) {
  return "ROOT::RVecI(" + branch + ".Phi.size(), " + std::to_string(value) + ')';
}

/// Towers have ET for PT, and no mass, charge or type. Their types are those that Delphes gives
/// them as particle-flow candidates.
std::string member_of(const std::string& branch, const std::string& member, const Names& columns) {
  std::string column = branch + '.' + member;
  if (contains(columns, column)) return column;
  if (member == "PT") return branch + ".ET";
  if (member == "Mass" || member == "Charge") return "(0 * " + branch + ".Phi)";
  if (member == "PID") return filled(branch, branch.find("Photon") != std::string::npos ? 22 : 0);
  throw std::invalid_argument(std::string(all_branches) + '.' + member +
                              " must be in every branch, but " + no_such_column(column, columns));
}

/// For a mask on the Charge or PID of one branch, in which the other branches' particles get 0.
std::string padded(const std::string& text, const Names& branches, const Names& columns) {
  return replaced(text, columns, [&](const Mention& mention) {
    const std::string& column = columns[mention.column];
    return concatenated(branches, [&](const std::string& branch) {
      return column.rfind(branch + '.', 0) == 0 ? column : filled(branch, 0);
    });
  });
}

std::string joined(const char* key, const std::string& text, const Names& branches,
                   const Names& columns) {
  Names used = columns_used(text, columns), named;
  bool of_branches = true, of_kind = true;
  for (const std::string& column : used) {
    const std::size_t dot = column.rfind('.');
    const std::string branch = column.substr(0, dot), member = column.substr(dot + 1);
    of_branches = of_branches && contains(branches, branch);
    of_kind = of_kind && (member == "Charge" || member == "PID");
    if (!contains(named, branch)) named.push_back(branch);
  }
  // Beside other columns, or reduced to a number, a single branch may be meant as it is.
  const bool partial = of_branches && !used.empty() && named.size() < branches.size() &&
                       !calls_more_than(text, {"abs"});
  if (partial && (named.size() > 1 || !of_kind))
    throw std::invalid_argument(
        std::string(key) + "=\"" + text + "\" needs a value for each particle of " +
        join(branches) + ": write " + all_branches + used.front().substr(used.front().rfind('.')) +
        ", which spans them");
  std::string result = partial ? padded(text, branches, columns) : text;

  const std::vector<Mention> found = mentions(result, {all_branches});
  for (auto mention = found.rbegin(); mention != found.rend(); ++mention) {
    if (result[mention->end] != '.') continue;
    std::size_t end = mention->end + 1;
    while (is_identifier('_' + result.substr(end, 1)) && end < result.size()) ++end;
    if (contains(columns, result.substr(mention->begin, end - mention->begin))) continue;
    const std::string member = result.substr(mention->end + 1, end - mention->end - 1);
    result.replace(mention->begin, end - mention->begin,
                   concatenated(branches, [&](const std::string& branch) {
                     return member_of(branch, member, columns);
                   }));
  }
  return result;
}

} // namespace

Arguments delphes(const Arguments& given, const Names& columns) {
  const std::string jets = given.text(Key::delphes);
  require_collection(jets, ".Constituents", columns);
  const Names branches = branches_of(given);
  for (const std::string& branch : branches) require_collection(branch, ".fUniqueID", columns);

  // Stored results hold this text, and merge only while it stays the same.
  const auto all = [&](const char* member, const char* fallback) {
    return concatenated(branches, [&](const std::string& branch) {
      return contains(columns, branch + member) ? branch + member
             : fallback != nullptr              ? branch + fallback
                                                : "0 * " + branch + ".Phi";
    });
  };
  Arguments found;
  const auto status_of = [&](const std::string& branch) {
    return status_beside(branch + ".Phi", columns);
  };
  if (std::any_of(branches.begin(), branches.end(),
                  [&](const std::string& branch) { return !status_of(branch).empty(); }))
    found.set(Key::status, concatenated(branches, [&](const std::string& branch) {
                const std::string own = status_of(branch);
                return own.empty() ? filled(branch, 1) : own;
              }));
  found.set(Key::pt, all(".PT", ".ET")).set(Key::eta, all(".Eta", ".Eta"));
  found.set(Key::phi, all(".Phi", ".Phi")).set(Key::mass, all(".Mass", nullptr));
  found.set(Key::unique_id, all(".fUniqueID", nullptr)).set(Key::charge, all(".Charge", nullptr));
  if (given.has(Key::radius) || given.has(Key::background_eta) || given.has(Key::subtract))
    found.set(Key::jet_eta, jets + ".Eta").set(Key::jet_phi, jets + ".Phi");
  if (given.has(Key::radius)) return found.erase(Key::unique_id);
  return found.set(Key::particle_index, jets + ".Constituents");
}

void join_constituents(Arguments& arguments, const Names& columns) {
  const Names branches = branches_of(arguments);
  for (const Input input : arguments.given())
    if (kind_of(input).level == Level::particle)
      arguments.replace(input,
                        joined(argument(input).name, arguments.text(input), branches, columns));
}

bool reads_delphes_event(const std::string& expression, const Names& columns) {
  const Names used = columns_used(expression, columns);
  return contains(columns, "Event.fUniqueID") && !used.empty() &&
         std::all_of(used.begin(), used.end(),
                     [](const std::string& column) { return column.rfind("Event.", 0) == 0; });
}

} // namespace rdfenc::detail
