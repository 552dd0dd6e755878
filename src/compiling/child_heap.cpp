#include "child_heap.hpp"

#include "child_isolation.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <malloc.h>
#include <new>
#include <string_view>
#include <sys/mman.h>
#include <unistd.h>

// glibc's own names, of which no program takes the address.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void __libc_free(void*);
}
// NOLINTEND(bugprone-reserved-identifier)

namespace rdfenc::detail {
#if defined(__x86_64__)
namespace {

/// Blocks are cut from one region, each after its size. The child is too short-lived to need more.
char *start = nullptr, *next = nullptr, *end = nullptr;
constexpr std::size_t usual_alignment = 16;

bool is_own(const void* block) { return block >= start && block < end; }
std::size_t& size_of(void* block) { return static_cast<std::size_t*>(block)[-1]; }

void* allocate_aligned(std::size_t alignment, std::size_t size) {
  alignment = std::max(alignment, usual_alignment);
  char* block = next + sizeof(std::size_t);
  block += -reinterpret_cast<std::uintptr_t>(block) % alignment;
  if (block >= end || size >= static_cast<std::size_t>(end - block)) end_child();
  next = block + size;
  size_of(block) = size;
  return block;
}

void* allocate(std::size_t size) { return allocate_aligned(usual_alignment, size); }
/// Fresh pages hold zeros.
void* allocate_zeros(std::size_t count, std::size_t size) { return allocate(count * size); }
void* new_aligned(std::size_t size, std::size_t alignment) {
  return allocate_aligned(alignment, size);
}
int allocate_into(void** block, std::size_t alignment, std::size_t size) {
  *block = allocate_aligned(alignment, size);
  return 0;
}

void* reallocate(void* old, std::size_t size) {
  if (old == nullptr) return allocate(size);
  const std::size_t old_size = is_own(old) ? size_of(old) : malloc_usable_size(old);
  return std::memcpy(allocate(size), old, std::min(size, old_size));
}

/// If a program of fixed position takes a function's address, that is the address of its stub.
char* behind_stub(char* code) {
  const auto skip_over = [](char* at, std::string_view bytes) {
    return std::string_view(at, bytes.size()) == bytes ? at + bytes.size() : at;
  };
  // endbr64, bnd, and jmp *offset(%rip).
  char* const jump = skip_over(skip_over(code, "\xf3\x0f\x1e\xfa"), "\xf2");
  char* const operand = skip_over(jump, "\xff\x25");
  if (operand == jump) return code;
  std::int32_t offset = 0;
  std::memcpy(&offset, operand, sizeof offset);
  char* const target = *reinterpret_cast<char**>(operand + sizeof offset + offset);
  const bool is_unbound = *skip_over(target, "\xf3\x0f\x1e\xfa") == '\x68';
  return is_unbound ? code : target;
}

struct Redirection {
  char* from;
  /// Null to return at once.
  void* to;
};

template <class Function, class Other>
Redirection redirect(Function* from, Other* to) {
  return {behind_stub(reinterpret_cast<char*>(from)), reinterpret_cast<void*>(to)};
}
template <class Function>
Redirection skip(Function* from) {
  return {behind_stub(reinterpret_cast<char*>(from)), nullptr};
}

/// `movabs rax, address; jmp rax`. Functions start 16 bytes apart at least.
constexpr std::array<unsigned char, 12> jump{0x48, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xe0};
constexpr unsigned char ret = 0xc3;

bool make_writable(char* code) {
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(code) % getpagesize();
  return mprotect(code - offset, offset + jump.size(), PROT_READ | PROT_WRITE | PROT_EXEC) == 0;
}

bool reserve() {
  for (std::size_t size = std::size_t{1} << 34; size >= std::size_t{1} << 27; size /= 2) {
    void* region = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (region == MAP_FAILED) continue;
    start = next = static_cast<char*>(region);
    end = start + size;
    return true;
  }
  return false;
}

} // namespace

void use_own_heap() {
  using std::size_t, std::align_val_t, std::nothrow_t;
  // The operators too, since tcmalloc's and jemalloc's do not call malloc.
  const std::array redirections{
      redirect(__libc_malloc, allocate),
      redirect(__libc_calloc, allocate_zeros),
      redirect(__libc_realloc, reallocate),
      skip(__libc_free),
      redirect(malloc, allocate),
      redirect(calloc, allocate_zeros),
      redirect(realloc, reallocate),
      redirect(memalign, allocate_aligned),
      redirect(aligned_alloc, allocate_aligned),
      redirect(posix_memalign, allocate_into),
      redirect<void*(size_t)>(operator new, allocate),
      redirect<void*(size_t)>(operator new[], allocate),
      redirect<void*(size_t, const nothrow_t&)>(operator new, allocate),
      redirect<void*(size_t, const nothrow_t&)>(operator new[], allocate),
      redirect<void*(size_t, align_val_t)>(operator new, new_aligned),
      redirect<void*(size_t, align_val_t)>(operator new[], new_aligned),
      redirect<void*(size_t, align_val_t, const nothrow_t&)>(operator new, new_aligned),
      skip(free),
      skip<void(void*)>(operator delete),
      skip<void(void*)>(operator delete[]),
      skip<void(void*, align_val_t)>(operator delete),
      skip<void(void*, align_val_t)>(operator delete[]),
#if defined(__cpp_sized_deallocation)
      skip<void(void*, size_t)>(operator delete),
      skip<void(void*, size_t)>(operator delete[]),
      skip<void(void*, size_t, align_val_t)>(operator delete),
      skip<void(void*, size_t, align_val_t)>(operator delete[]),
#endif
  };
  for (const Redirection& one : redirections)
    if (!make_writable(one.from)) return;
  if (!reserve()) return;
  for (const auto& [from, to] : redirections) {
    if (to == nullptr) {
      std::memcpy(from, &ret, 1);
      continue;
    }
    std::memcpy(from, jump.data(), jump.size());
    std::memcpy(from + 2, static_cast<const void*>(&to), sizeof to);
  }
}
#else
void use_own_heap() {}
#endif

} // namespace rdfenc::detail
