#include "loops.hpp"

#include "compiling/expression.hpp"
#include "compiling/trial.hpp"
#include "needs.hpp"
#include "rdfenc/detail/interpreter.hpp"
#include "support/isa.hpp"

#include <map>
#include <stdexcept>
#include <utility>

namespace rdfenc::detail {
namespace {

std::atomic<decltype(Interpreter::declare)> declare{nullptr};
std::atomic<decltype(Interpreter::locked)> locked{nullptr};
Loops offered;

/// The members of a struct, and how they are read.
std::pair<std::string, std::string> members(const Names& names, const char* index) {
  std::string declared, read;
  for (std::size_t at = 0; at < names.size(); ++at) {
    declared += "double " + names[at] + "; ";
    read += "values[" + std::to_string(at) + ']' + index + ", ";
  }
  return {declared, read};
}

class Source {
public:
  Source(const Formulas& formulas, const Names& particle_values, const Names& jet_values)
      : formulas_(formulas), particle_(members(particle_values, "[own.hidden_.place]")),
        jet_(members(jet_values, "")) {}

  /// The contents of a namespace that offers the loops of these expressions.
  std::string of(const std::vector<Formula>& all) const {
    // Outside rdfenc's namespaces, whose names would hide the user's own.
    std::string code = "namespace rdfenc_ = ::rdfenc::detail::tuples;\n";
    for (const char* name : {"distance", "delta_phi", "cos_angle", "mass", "sides", "disk", "sqrt",
                             "min", "max", "hypot", "sin", "cos", "asin", "acos"})
      code += "using rdfenc_::" + std::string(name) + "; ";
    code += "using std::abs; using std::min; using std::max; using std::clamp;\n"
            "namespace the { struct particle : rdfenc_::Particle { " +
            particle_.first + "}; struct jet { " + jet_.first + "}; }\n";
    std::string term, texts;
    for (std::size_t at = 0; at < all.size(); ++at) {
      const std::string name = "rdfenc_formula" + std::to_string(at) + '_';
      code += function(name, all[at].text);
      if (!formulas_.edition().empty()) texts += without_comments(all[at].text) + " ; ";
      term += "results[" + std::to_string(at) +
              " * rdfenc_::stride] = " + (at == 0 ? "factor * " : "") + name + '(' +
              join(particle_names(formulas_.n())) + ", jet); ";
    }
    code += "struct Code { static constexpr std::size_t n = " + std::to_string(formulas_.n()) +
            ";\n" + inlined +
            "static the::particle particle_of(const rdfenc_::Particle& own, const double* const* "
            "values) { return {own, " +
            particle_.second + "}; }\n" + inlined +
            "static the::jet jet_of(const double* values) { return {" + jet_.second + "}; }\n" +
            inlined + "static void term(" + parameters(tuples::most_particles) +
            ", double factor, double* results) { " + term + "} };\n" + loop("plain", "false");
    if (formulas_.symmetric()) code += loop("permuted", "true");
    return code + "extern const bool offered; const bool offered = rdfenc_::offer(plain, " +
           (formulas_.symmetric() ? "permuted" : "nullptr") + ", RDFENC_EXPANDED(" + texts +
           "));\n";
  }

private:
  static constexpr const char* inlined = "[[gnu::always_inline]] ";

  static std::string parameters(std::size_t n) {
    std::string list;
    for (const std::string& name : particle_names(n)) list += "const the::particle& " + name + ", ";
    return list + "const the::jet& jet";
  }

  std::string function(const std::string& name, const std::string& text) const {
    const std::string code = without_comments(text);
    // A body that can end without a value would give whatever a register holds.
    const std::string body = is_function_body(code) ? code + "\n; return NAN;"
                                                    : "return rdfenc_::number(\n" + code + "\n);";
    return inlined + ("inline double " + name) + '(' + parameters(formulas_.n()) + ") {\n" + body +
           "\n}\n";
  }

  static std::string loop(const std::string& name, const std::string& permuted) {
    // Without fused multiplication, so that every processor gives the same bits.
    const char* target = active_isa() == Isa::baseline ? "" : "[[gnu::target(\"avx2\")]] ";
    return target + ("void " + name) +
           "(const rdfenc_::Batch& batch, double* __restrict results) { rdfenc_::evaluate<Code, " +
           permuted + ">(batch, results); }\n";
  }

  const Formulas& formulas_;
  std::pair<std::string, std::string> particle_, jet_;
};

struct Declaration final : Probe {
  const char* compile(const char* code) override {
    offered = {};
    declare.load()(code);
    if (offered.plain == nullptr)
      throw std::runtime_error("it uses a function or variable that is declared, but not defined. "
                               "Define that, or load its library, first");
    return "";
  }
};

std::string in_namespace(const std::string& contents) {
  return "#include \"rdfenc/detail/tuples.hpp\"\n#include <algorithm>\nnamespace " + hidden_name() +
         " {\n" + contents + "}\n";
}

std::string advice_for(const std::string& cause, std::size_t n) {
  if (cause.rfind("use of undeclared identifier", 0) != 0) return "";
  return ". An expression knows the " + std::string(n == 1 ? "particle " : "particles ") +
         join(particle_names(n)) +
         ", the jet, and what was declared to ROOT before it is booked, also on workers. A column "
         "reaches it through particle_values or jet_values of the Jets";
}

[[noreturn]] void refuse(const Formulas& formulas, const Source& source, const std::string& cause) {
  Declaration declaration;
  for (const Formula& formula : formulas.all())
    if (const Verdict alone = try_out(declaration, in_namespace(source.of({formula})));
        !alone.compiles)
      throw std::invalid_argument(formula.label() + " is not valid C++: " + alone.text +
                                  advice_for(alone.text, formulas.n()));
  throw std::invalid_argument("the Correlator's expressions cannot be compiled together: " + cause);
}

struct Job {
  const Formulas& formulas;
  Source source;
  Loops loops;
};

void run(Job& job) {
  // ROOT has no lock while it is not told of threads.
  static std::recursive_mutex mutex;
  const std::lock_guard lock(mutex);
  static std::map<std::string, Loops> known;
  const std::string contents = job.source.of(job.formulas.all());
  Loops& loops = known[job.formulas.edition() + contents];
  if (loops.plain == nullptr) {
    Declaration declaration;
    if (const Verdict trial = try_out(declaration, in_namespace(contents)); !trial.compiles)
      refuse(job.formulas, job.source, trial.text);
    const Verdict verdict =
        compile_here(declaration, "#pragma cling optimize(2)\n" + in_namespace(contents));
    if (!verdict.compiles)
      throw std::runtime_error("ROOT could not compile a Correlator: " + verdict.text);
    loops = offered;
  }
  job.loops = loops;
}

} // namespace

void Interpreter::use(Interpreter interpreter) noexcept {
  detail::declare = interpreter.declare;
  detail::locked = interpreter.locked;
}

bool tuples::offer(Loop* plain, Loop* permuted, const char* expanded) noexcept {
  offered = {plain, permuted, expanded};
  return true;
}

Loops compiled_loops(const Formulas& formulas, const Names& particle_values,
                     const Names& jet_values) {
  if (locked == nullptr)
    throw std::runtime_error(
        "a Correlator needs ROOT's interpreter: make it with rdfenc::Correlator");
  Job job{formulas, {formulas, particle_values, jet_values}, {}};
  locked.load()([](void* data) { run(*static_cast<Job*>(data)); }, &job);
  return job.loops;
}

} // namespace rdfenc::detail
