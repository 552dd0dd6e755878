#include "column_types.hpp"

#include "support/names.hpp"

#include <sstream>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

std::string unqualified(const std::string& name) {
  const std::size_t colons = name.rfind("::");
  return colons == std::string::npos ? name : name.substr(colons + 2);
}

ColumnType::Element element_named(const std::string& name) {
  static const Names reals{"float", "double", "Float_t", "Double_t", "Float16_t", "Double32_t"};
  static const Names integers{"char",     "short",    "int",       "long",     "signed",
                              "unsigned", "Char_t",   "UChar_t",   "Short_t",  "UShort_t",
                              "Int_t",    "UInt_t",   "Long_t",    "ULong_t",  "Long64_t",
                              "int8_t",   "uint8_t",  "ULong64_t", "int16_t",  "uint16_t",
                              "int32_t",  "uint32_t", "int64_t",   "uint64_t", "size_t"};
  std::string word;
  for (std::istringstream words(name); words >> word && word == "const";) {
  }
  word = unqualified(word);
  if (name.find("double") != std::string::npos && word == "long") return ColumnType::unknown;
  if (word == "bool" || word == "Bool_t") return ColumnType::boolean;
  return contains(reals, word)      ? ColumnType::real
         : contains(integers, word) ? ColumnType::integer
                                    : ColumnType::unknown;
}

/// Whether it is the type in which Argsort, Nonzero and ArgMax give positions.
bool holds_positions(const std::string& type) {
  const std::size_t start = type.rfind('<') + 1;
  const std::string element = type.substr(start, type.find_first_of(",>", start) - start);
  return contains({"unsigned long", "size_t", "size_type", "ULong_t"}, unqualified(element));
}

/// What the argument should have been, or nothing if its depth is right.
std::string wanted_shape(const InputSpec& config, Input input, int depth, int momenta_depth) {
  const Kind& its = kind_of(input);
  if (depth == 0 && its.broadcasts) return "";
  if (its.level == Level::event)
    return input.key == Key::weight
               ? "one number an event: pick one, as with [0]. For one a jet, use jet_weight"
               : "one number an event";
  if (its.level == Level::jet) return depth == 1 ? "" : "a vector with one value for each jet";
  if (input.key == Key::particle_index && config.layout == Layout::lists)
    return depth == 2 ? "" : "a list for each jet. For a table, give jet_index, or begin and end";
  if (input.key == Key::rows && config.layout == Layout::lists)
    return depth == 2 ? "" : "a mask for each jet, nested as particle_index is";
  if (input.key == Key::rows) return depth == 1 ? "" : "a vector with one value for each row";
  if (its.level == Level::row) return depth == 1 ? "" : "a vector of indices";
  if (input.key == config.inputs.front().key && depth == 0)
    return "a vector with one value for each particle. If the tree has one particle an entry, "
           "first group them with rdfenc convert";
  if (momenta_depth == 2 && config.layout == Layout::whole)
    return depth == 2 ? "" : "nested vectors, as the momenta are";
  return depth == 1 ? "" : "a vector with one value for each particle";
}

} // namespace

ColumnType::ColumnType(std::string type_name) : name(std::move(type_name)) {
  if (unqualified(name.substr(0, name.find('<'))) == "RNTupleCardinality") {
    element = integer;
    return;
  }
  std::string rest = name;
  for (std::size_t open = 0; (open = rest.find('<')) != std::string::npos; ++depth) {
    const std::string outer = unqualified(rest.substr(0, open));
    if (outer == "ElementLink") element = link;
    if (!contains({"RVec", "vector", "array"}, outer)) return;
    rest.erase(0, open + 1);
    const std::size_t end = rest.find_first_of("<,>");
    if (end != std::string::npos && rest[end] != '<') rest.erase(end);
  }
  const std::string last = unqualified(rest);
  if (last == "TRefArray") {
    ++depth;
    element = reference;
  } else if (last == "ElementLink") {
    element = link;
  } else if (last.rfind("RVec", 0) == 0 && last.size() > 4) {
    ++depth;
    element = last == "RVecF" || last == "RVecD" ? real : last == "RVecB" ? boolean : integer;
  } else {
    element = element_named(rest);
  }
}

void check_column_type(const InputSpec& config, Input input, const ColumnType& type,
                       const ColumnType& momenta) {
  const Holds holds = kind_of(input).holds;
  std::string wanted;
  if (type.element == ColumnType::reference)
    wanted = input.key == Key::particle_index && config.has(Key::unique_id)
                 ? ""
                 : "numbers. References go in particle_index, with the particles' unique_id";
  else if (type.element == ColumnType::link)
    wanted = input.key == Key::particle_index && config.layout == Layout::lists &&
                     !config.has(Key::unique_id)
                 ? ""
                 : "numbers. Element links go in particle_index alone, with a list for each jet";
  else if (type.name.rfind("awkward::", 0) == 0)
    wanted = "numbers in an RVec or std::vector. For nested Awkward arrays, flatten the events "
             "away and use rdfenc.from_arrays";
  else if (input.key == Key::particle_index && config.links.id && !config.has(Key::collection_ids))
    wanted = "element links, since collection_id is for EDM4hep and for those";
  else if (holds == Holds::indices && type.element != ColumnType::integer)
    wanted = "integers";
  else if (holds == Holds::mask && type.element != ColumnType::integer &&
           type.element != ColumnType::boolean)
    wanted = "a mask, such as the result of a comparison";
  else if (holds == Holds::mask && holds_positions(type.name))
    wanted = "a mask, not positions. Use a comparison, such as Jet_pt == Max(Jet_pt) for the "
             "leading jet, or add != 0 if it is a mask";
  else if (type.element == ColumnType::boolean && holds == Holds::momenta)
    wanted = "numbers. A mask of particles goes in particles";
  else if (type.element == ColumnType::unknown)
    wanted = "numbers, alone or in an RVec or std::vector";
  if (wanted.empty()) wanted = wanted_shape(config, input, type.depth, momenta.depth);
  if (!wanted.empty())
    throw std::invalid_argument(config.label(input) + " has the type " + type.name +
                                ", but must be " + wanted);
}

} // namespace rdfenc::detail
