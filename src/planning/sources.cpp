#include "sources.hpp"

#include "compiling/expression.hpp"
#include "compiling/trial.hpp"
#include "delphes.hpp"
#include "generated_code.hpp"
#include "table_columns.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <stdexcept>

namespace rdfenc::detail {
namespace {

/// {"n", "3"} for the title "pt[n][3]". The range of a Float16_t is no dimension.
Names dimensions_of(const std::string& title) {
  const std::string leaf = title.substr(0, title.find('/'));
  Names dimensions;
  for (std::size_t at = 0; (at = leaf.find('[', at)) != std::string::npos;) {
    ++at;
    const std::string size = trimmed(leaf.substr(at, leaf.find(']', at) - at));
    if (size.find(',') == std::string::npos) dimensions.push_back(size);
  }
  return dimensions;
}

bool is_count(const std::string& size) {
  return !size.empty() && size.find_first_not_of("0123456789") == std::string::npos;
}

bool is_hidden(const std::string& name) { return name.rfind("rdf", 0) == 0 && name.back() == '_'; }

/// Whether the text can only be meant as a column's name, since it is no expression.
bool is_bare_name(std::string text, const Names& columns) {
  if (text == "true" || text == "false" || is_hidden(text)) return false;
  // An object's member is an expression, unless the object is split into columns.
  const std::string owner = text.substr(0, text.rfind('.'));
  if (owner != text && contains(columns, owner) &&
      std::none_of(columns.begin(), columns.end(),
                   [&](const std::string& name) { return name.rfind(owner + '.', 0) == 0; }))
    return false;
  const bool starts_a_number = !text.empty() && text[0] == '.';
  std::replace_if(
      text.begin(), text.end(), [](char letter) { return letter == '.' || letter == '#'; }, '_');
  return !starts_a_number && is_identifier(text);
}

/// The types of the expressions that have compiled, by their text and the types of their columns.
class Passed {
public:
  std::string find(const std::string& key) {
    const std::lock_guard lock(mutex_);
    const auto found = types_.find(key);
    return found == types_.end() ? "" : found->second;
  }
  void add(const std::string& key, const std::string& type) {
    const std::lock_guard lock(mutex_);
    types_[key] = type;
  }

private:
  std::mutex mutex_;
  std::map<std::string, std::string> types_;
};

class Finder {
public:
  Finder(const InputSpec& config, const Names& columns, Probe& frame, std::vector<Step>& steps,
         const std::string& set)
      : config_(config), columns_(columns), possible_(with_short_names(columns)), frame_(frame),
        steps_(steps), set_(set) {}

  void add(Input input) {
    input_ = input;
    const std::string source = config_.arguments.text(input);
    // Only the frame can tell a friend's column from an object's member.
    const bool listed = contains(columns_, source);
    const Operand whole = listed || (is_identifier(source) && contains(possible_, source))
                              ? operand(source)
                              : Operand();
    ColumnType type = whole.name.empty() ? add_expression(source) : add_column(whole, listed);
    if (type.depth == 1 && kind_of(input).level >= Level::jet && kind_of(input).broadcasts &&
        input.key != Key::n_jets && reads_delphes_event(source, columns_)) {
      found.back() = add_step(Plan::define, found.back() + ".at(0)");
      type.depth = 0;
    }
    if (found.size() == 1) momenta_ = type;
    check_column_type(config_, input, type, momenta_);
    if (kind_of(input).level == Level::jet && type.depth > 0)
      refuse_particle_columns(config_, input, possible_);
  }

  /// A column for each input so far.
  Names found;

private:
  /// It has no name if the frame has no such column.
  Operand operand(const std::string& name) const {
    std::string type;
    try {
      type = frame_.type_of(name.c_str());
    } catch (const std::runtime_error&) {
      return {};
    }
    const std::string leaf = frame_.leaf_of(name.c_str());
    const Names sizes = dimensions_of(leaf);
    if (sizes.size() < 2) return {name, ColumnType(type), {}};
    const Names inner(sizes.begin() + 1, sizes.end());
    // Of x[n][3], RDataFrame gives just n numbers, or crashes.
    const auto is_whole = [&](const std::string& size) {
      return is_count(sizes.front()) ? is_count(size) : size == "1";
    };
    if (!std::all_of(inner.begin(), inner.end(), is_whole))
      throw std::invalid_argument(
          config_.label(input_) + ": the branch " + name + " is the array " + leaf +
          ", and RDataFrame cannot read an array of several dimensions whose size varies. Write it "
          "as a vector of vectors, with fixed sizes, or flat with jet_index");
    for (std::size_t i = 0; i < inner.size(); ++i) type.insert(0, "ROOT::RVec<").append(">");
    return {name, ColumnType(type), inner};
  }

  std::string add_step(Plan::Step kind, const std::string& source, const std::string& use = "") {
    for (const Step& step : steps_)
      if (step.kind == kind && step.source == source && step.use == use) return step.column;
    std::string column = steps_.emplace_back(Step{kind, source, hidden_name(), use}).column;
    if (kind == Plan::alias) frame_.alias(column.c_str(), source.c_str());
    return column;
  }

  ColumnType add_column(Operand column, bool listed) {
    if (!is_identifier(column.name))
      column.name = add_step(Plan::alias, column.name);
    else if (column.row_sizes.empty() && (!listed || is_argument_name(column.name)))
      column.name = add_step(Plan::define, column.name);
    if (!column.row_sizes.empty())
      column.name = add_step(Plan::define, as_written(column.name, {column}));
    found.push_back(column.name);
    return column.type;
  }

  /// Whether the input may have a list for each jet.
  bool may_nest() const {
    const Level level = kind_of(input_).level;
    if (level == Level::row) return config_.layout == Layout::lists;
    return level == Level::particle && config_.layout == Layout::whole &&
           (found.empty() || momenta_.depth == 2);
  }

  bool fits(const Verdict& verdict) const {
    if (!verdict.compiles) return false;
    const int depth = ColumnType(verdict.text).depth;
    // The first of the momenta decides whether the particles are nested.
    return depth == 2 || (depth == 0 && kind_of(input_).broadcasts) || found.empty();
  }

  /// Lists the columns of an expression. It returns the text with an alias in place of each name
  /// that RDataFrame would not find in it, such as Aux:pt.
  std::string find_operands(const std::string& text, Operands& operands) {
    const Names used = columns_used(text, possible_);
    Names names = used;
    for (std::string& name : names) {
      Operand column = operand(name);
      if (column.name.empty()) continue;
      if (name.find_first_of(":#") != std::string::npos) {
        name = add_step(Plan::alias, name);
        column.name = name;
      }
      operands.push_back(std::move(column));
    }
    return replaced(text, used, [&](const Mention& mention) { return names[mention.column]; });
  }

  ColumnType add_expression(const std::string& source) {
    Operands operands;
    const std::string text = find_operands(source, operands);
    const bool link = names_more_than(source, possible_);

    std::string code = as_written(text, operands);
    Verdict verdict;
    const bool has_nested = std::any_of(operands.begin(), operands.end(), is_nested);
    if (!may_nest() || !has_nested) {
      // As written, Sum would add different jets.
      if (kind_of(input_).level == Level::jet && has_nested && adds_up_nested(text, operands))
        code = jet_by_jet(text, operands, false);
      verdict = judge(code, operands, link);
    } else {
      std::string other = jet_by_jet(text, operands, kind_of(input_).broadcasts);
      if (adds_up_nested(text, operands)) std::swap(code, other);
      verdict = judge(code, operands, link);
      if (!fits(verdict)) {
        // Unless it has a loop of its own, the fault of an expression shows best within one jet.
        const Verdict second = judge(other, operands, link);
        const bool clearer = !verdict.compiles && text.find('{') == std::string::npos &&
                             !adds_up_nested(text, operands);
        if (second.compiles || clearer) {
          verdict = second;
          code = other;
        }
      }
    }
    if (!verdict.compiles) refuse(verdict.text);
    // What belongs to the event, such as its weight, is the same for both sides of a response.
    const std::string use = (kind_of(input_).level == Level::event ? "" : set_) + name_of(input_);
    found.push_back(add_step(Plan::define, code, as_number(source) ? "" : use));
    return ColumnType(verdict.text);
  }

  Verdict judge(const std::string& code, const Operands& operands, bool link) const {
    static Passed passed;
    std::string key = code;
    for (const Operand& one : operands) key.append("\n" + one.name + ": " + one.type.name);
    if (const std::string type = passed.find(key); !type.empty()) return {true, type};
    Verdict verdict = try_out(frame_, link ? linked_at_once(code) : code);
    if (verdict.compiles) passed.add(key, verdict.text);
    return verdict;
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    const std::string undeclared = "use of undeclared identifier '";
    if (cause.rfind(undeclared, 0) != 0)
      throw std::invalid_argument(config_.label(input_) + " is not valid C++: " + cause);
    const std::size_t start = undeclared.size();
    const std::string name = cause.substr(start, cause.find('\'', start) - start);
    throw std::invalid_argument(config_.label(input_) + ": " + no_such_column(name, columns_));
  }

  const InputSpec& config_;
  const Names& columns_;
  Names possible_;
  Probe& frame_;
  std::vector<Step>& steps_;
  const std::string& set_;
  Input input_ = Key::pt;
  ColumnType momenta_;
};

} // namespace

void check_sources(const InputSpec& config, const Names& columns) {
  const Names possible = with_short_names(columns);
  for (const Input input : config.inputs) {
    const std::string source = config.arguments.text(input);
    const bool exists = contains(columns, source);
    if (!contains(possible, source) && is_bare_name(source, columns))
      throw std::invalid_argument(config.label(input) + ": " + no_such_column(source, columns));
    if (const std::string fault = exists ? "" : fault_in(source, possible); !fault.empty())
      throw std::invalid_argument(config.label(input) + ' ' + fault);
  }
  refuse_table_columns(config, possible);
}

Names find_sources(const InputSpec& config, const Names& columns, Probe& frame,
                   std::vector<Step>& steps, const std::string& set) {
  Finder finder(config, columns, frame, steps, set);
  for (const Input input : config.inputs) finder.add(input);
  return finder.found;
}

} // namespace rdfenc::detail
