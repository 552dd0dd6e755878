#include "trial.hpp"

#include "child.hpp"
#include "held_messages.hpp"
#include "support/names.hpp"

#include <stdexcept>

namespace rdfenc::detail {
namespace {

constexpr std::size_t nowhere = std::string::npos;

/// The rest of the first line that reports an error, or else the first line.
std::string first_error(const std::string& messages) {
  const std::string marker = "error: ";
  const std::size_t at = messages.find(marker);
  const std::string rest = trimmed(at == nowhere ? messages : messages.substr(at + marker.size()));
  const std::string line = rest.substr(0, rest.find('\n'));
  return line.rfind("Failed to tokenize", 0) == 0
             ? "it has a character that RDataFrame does not take in an expression"
             : line;
}

bool failed_to_link(const std::string& messages) {
  return messages.find("rdfenc_tag_", messages.find("Failed to materialize")) != std::string::npos;
}

/// Not a verdict, since the expression may be sound.
std::runtime_error untried(const std::string& cause) {
  return std::runtime_error("rdfenc tries each expression in a child process, which " + cause);
}

/// A sound expression needs no child, so it is not refused for the lack of one.
Verdict compile_unprotected(Probe& frame, const std::string& expression, const std::string& cause) {
  Verdict verdict = compile_here(frame, expression);
  if (verdict.compiles) return verdict;
  throw untried("could not be started (" + cause + "). One then failed in this process (" +
                verdict.text + "), which may have damaged ROOT's interpreter: correct it and " +
                "start again, with higher limits on processes and memory");
}

} // namespace

std::string linked_at_once(const std::string& code) {
  return "struct rdfenc_tag_; (void)rdfenc_linked_<rdfenc_tag_>; " + code;
}

Verdict compile_here(Probe& frame, const std::string& expression) {
  HeldMessages held;
  Verdict verdict;
  try {
    verdict = {true, frame.compile(expression.c_str())};
  } catch (const std::exception& error) {
    verdict.text = error.what();
  }
  const std::string messages = held.take();
  if (verdict.compiles && failed_to_link(messages))
    return {false, "it uses a function or variable that is declared, but not defined. Define "
                   "that, or load its library, first"};
  // They may well be those of other threads.
  if (verdict.compiles)
    HeldMessages::print(messages);
  else
    verdict.text = first_error(messages.find("error: ") != nowhere ? messages : verdict.text);
  return verdict;
}

const char* Probe::compile(const char* /*expression*/) {
  throw std::runtime_error("the frame lists this column, but cannot tell its type");
}

Verdict try_out(Probe& frame, const std::string& expression) {
  const auto [end, text] = run_in_child([&] {
    const Verdict verdict = compile_here(frame, expression);
    return (verdict.compiles ? '+' : '-') + verdict.text;
  });
  switch (end) {
  case ChildOutcome::answered:
    return {text.front() == '+', text.substr(1)};
  case ChildOutcome::crashed:
    return {false, "the compiler crashed on it"};
  case ChildOutcome::not_started:
    return compile_unprotected(frame, expression, text);
  case ChildOutcome::killed:
    throw untried("was killed twice, perhaps for lack of memory: give the job more");
  case ChildOutcome::blocked:
    throw untried("kept waiting for other threads of this program: book while they are idle");
  default:
    throw untried("did not finish: simplify the expression, and check that the headers and "
                  "libraries which it needs can be read");
  }
}

} // namespace rdfenc::detail
