#include "python_signals.hpp"

#include <csignal>
#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace rdfenc::detail::python {
namespace {

using Object = void*;

/// All of it is in Python's stable ABI.
struct {
  int (*take_gil)();
  void (*release_gil)(int);
  void* (*thread_state)();
  int (*check_signals)();
  int (*add_pending_call)(int (*)(void*), void*);
  void (*fetch_error)(Object*, Object*, Object*);
  void (*restore_error)(Object, Object, Object);
  void (*clear_error)();
  Object (*import)(const char*);
  Object (*attribute)(Object, const char*);
  Object (*call)(Object, const char*, ...);
  void (*drop)(Object);
} api;

Object getsignal = nullptr, default_handler = nullptr, rehearse = nullptr;

template <class Function>
bool find(Function& function, const char* name) {
  function = reinterpret_cast<Function>(dlsym(RTLD_DEFAULT, name));
  return function != nullptr;
}

class Gil {
public:
  Gil() : state_(api.take_gil()) {}
  Gil(const Gil&) = delete;
  Gil& operator=(const Gil&) = delete;
  ~Gil() { api.release_gil(state_); }

private:
  int state_;
};

struct Raised {
  Object type, value, traceback;
} raised;

int raise_again(void* /*unused*/) {
  api.restore_error(raised.type, raised.value, raised.traceback);
  return -1;
}

} // namespace

bool connect(std::uintptr_t rehearsal) {
  if (!(find(api.take_gil, "PyGILState_Ensure") && find(api.release_gil, "PyGILState_Release") &&
        find(api.thread_state, "PyGILState_GetThisThreadState") &&
        find(api.check_signals, "PyErr_CheckSignals") &&
        find(api.add_pending_call, "Py_AddPendingCall") && find(api.fetch_error, "PyErr_Fetch") &&
        find(api.restore_error, "PyErr_Restore") && find(api.clear_error, "PyErr_Clear") &&
        find(api.import, "PyImport_ImportModule") &&
        find(api.attribute, "PyObject_GetAttrString") && find(api.call, "PyObject_CallFunction") &&
        find(api.drop, "Py_DecRef")))
    return false;
  const Gil gil;
  // The functions of `signal` are Python code, in which a pending handler would run.
  if (Object module = api.import("_signal")) {
    getsignal = api.attribute(module, "getsignal");
    default_handler = api.attribute(module, "default_int_handler");
    api.drop(module);
  }
  api.clear_error();
  rehearse = reinterpret_cast<Object>(rehearsal); // NOLINT(performance-no-int-to-ptr)
  return getsignal != nullptr;
}

bool is_own_thread() { return api.thread_state() != nullptr; }

bool is_main_thread() { return is_own_thread() && syscall(SYS_gettid) == getpid(); }

bool has_default_handler() {
  const Gil gil;
  Object handler = api.call(getsignal, "i", SIGINT);
  if (handler == nullptr) api.clear_error();
  const bool is_default = handler == default_handler;
  api.drop(handler);
  return is_default;
}

bool run_handlers(void (*on_raise)()) {
  const Gil gil;
  if (api.check_signals() == 0) return false;
  api.fetch_error(&raised.type, &raised.value, &raised.traceback);
  on_raise();
  api.drop(api.call(rehearse, nullptr));
  api.clear_error();
  api.add_pending_call(raise_again, nullptr);
  return true;
}

} // namespace rdfenc::detail::python
