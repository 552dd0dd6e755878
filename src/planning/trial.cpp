#include "trial.hpp"

#include "generated_code.hpp"
#include "held_messages.hpp"
#include "support/names.hpp"

#include <array>
#include <cerrno>
#include <csignal>
#include <fcntl.h>
#include <optional>
#include <poll.h>
#include <stdexcept>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace rdfenc::detail {
namespace {

constexpr std::size_t nowhere = std::string::npos;
/// In seconds. Generous, since headers may come from a slow network file system.
constexpr int time_limit = 300;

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

/// Makes the child end at once and without a trace if the compiler crashes or hangs.
void detach_from_program() {
  for (int number = 1; number < NSIG; ++number) std::signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  alarm(time_limit);
  // Output that the parent still has in its buffers must not appear twice.
  if (const int sink = open("/dev/null", O_WRONLY); sink >= 0)
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(sink, stream);
}

/// Sends + or -, the text and a null character. It never returns into the program.
[[noreturn]] void run_child(Probe& frame, const std::string& expression, int pipe_end) {
  try {
    detach_from_program();
    const Verdict verdict = compile_here(frame, expression);
    const std::string message = (verdict.compiles ? '+' : '-') + verdict.text + '\0';
    _exit(write(pipe_end, message.data(), message.size()) < 0 ? 1 : 0);
  } catch (...) {
    _exit(1);
  }
}

std::optional<Verdict> receive(int pipe_end) {
  std::string message;
  std::array<char, 4096> piece{};
  while (message.empty() || message.back() != '\0') {
    pollfd awaited{pipe_end, POLLIN, 0};
    const int ready = poll(&awaited, 1, 1000 * time_limit);
    const ssize_t size = ready > 0 ? read(pipe_end, piece.data(), piece.size()) : ready;
    if (size < 0 && errno == EINTR) continue;
    if (size <= 0) return std::nullopt;
    message.append(piece.data(), static_cast<std::size_t>(size));
  }
  return Verdict{message.front() == '+', message.substr(1, message.size() - 2)};
}

} // namespace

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
  if (!verdict.compiles)
    verdict.text = first_error(messages.find("error: ") != nowhere ? messages : verdict.text);
  return verdict;
}

const char* Probe::compile(const char* /*expression*/) {
  throw std::runtime_error("the frame lists this column, but cannot tell its type");
}

Verdict try_out(Probe& frame, const std::string& expression) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return compile_here(frame, expression);
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  const pid_t child = fork();
  if (child == 0) run_child(frame, expression, ends[1]);
  close(ends[1]);
  const std::optional<Verdict> verdict = child > 0 ? receive(ends[0]) : std::nullopt;
  close(ends[0]);
  if (child < 0) return compile_here(frame, expression);
  // The child's own alarm ends it, if nothing else has.
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  return verdict.value_or(Verdict{false, "the compiler crashed on it, or was stopped"});
}

} // namespace rdfenc::detail
