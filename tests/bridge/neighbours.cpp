// What else a program may have going on while it books. test_trial.py builds and loads this.

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <string>
#include <thread>
#include <unistd.h>
#include <vector>

namespace {

std::string log_path;
pid_t program = 0;

/// By path, so that a child's line arrives whatever it has done to its descriptors.
void record(const char* what) {
  const int file = open(log_path.c_str(), O_WRONLY | O_APPEND);
  dprintf(file, "%s\n", what);
  close(file);
}

void record_in_child(const char* what) {
  if (getpid() != program) record(what);
}

struct Farewell {
  ~Farewell() { record_in_child("thread_local"); }
};

std::atomic<bool> going{false}, started{false};
std::thread thread;

template <class Work>
void start(Work work) {
  going = true;
  started = false;
  thread = std::thread(work);
  while (!started) std::this_thread::yield();
}

} // namespace

extern "C" {

void add_handlers(const char* path) {
  log_path = path;
  program = getpid();
  pthread_atfork([] { record("prepare"); }, [] { record("parent"); }, [] { record("child"); });
  std::atexit([] { record_in_child("exit"); });
  thread_local const Farewell farewell;
  for (const int number : {SIGCHLD, SIGABRT, SIGSEGV, SIGILL})
    std::signal(number, [](int) { record("signal"); });
  for (const int number : {SIGUSR1, SIGTERM, SIGURG, SIGALRM})
    std::signal(number, [](int) { record_in_child("signal"); });
}

void signal_the_group() {
  start([] {
    for (started = true; going; usleep(1000))
      for (const int number : {SIGHUP, SIGUSR1, SIGTERM, SIGURG, SIGALRM}) kill(0, number);
  });
}

/// malloc_trim() holds each arena's lock while it walks the free blocks.
void hold_malloc() {
  start([] {
    std::vector<void*> blocks(20000);
    for (void*& block : blocks) block = std::malloc(200);
    for (std::size_t at = 0; at < blocks.size(); at += 2) std::free(blocks[at]);
    for (started = true; going;) {
      malloc_trim(0);
      for (std::size_t at = 1; at < 200; at += 2)
        blocks[at] = std::realloc(blocks[at], 2000 + std::rand() % 9000);
    }
  });
}

/// A thread that flushes all streams waits for the first, and holds their list meanwhile. They let
/// go now and then, since ROOT's own Define flushes stdout.
void hold_stdio() {
  start([] {
    for (; going; usleep(200)) {
      for (std::FILE* stream : {stdout, stderr}) flockfile(stream);
      std::thread flusher([] { std::fflush(nullptr); });
      started = true;
      usleep(5000);
      for (std::FILE* stream : {stdout, stderr}) funlockfile(stream);
      flusher.join();
    }
  });
}

void hold_loader(const char* library) {
  start([path = std::string(library)] {
    for (started = true; going; usleep(20)) dlclose(dlopen(path.c_str(), RTLD_NOW));
  });
}

/// Never lets go, as a thread that waits for input does not.
void hold_for_good() {
  start([] {
    flockfile(stdin);
    for (started = true; going;) usleep(1000);
    funlockfile(stdin);
  });
}

int n_lines = 0;
void write_lines() {
  start([] {
    for (started = true; going; usleep(1000)) n_lines += write(STDERR_FILENO, "line\n", 5) == 5;
  });
}

void stop() {
  going = false;
  thread.join();
}
}
