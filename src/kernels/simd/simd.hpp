#pragma once

// Vectors as wide as the instruction set that this file is being compiled for. GCC's and Clang's
// vector extensions do the arithmetic; intrinsics fill the few gaps.
//
// In the kernels, a "vector" is one of these SIMD registers, and a "lane" is one of the numbers in
// it.

#include "kernels/kernel.hpp"

#include <cmath>
#include <cstdint>
#include <cstring>
#include <new>
#include <vector>

#ifdef __SSE2__
#include <immintrin.h>
#endif

namespace rdfenc::detail::RDFENC_ISA {

#if defined(__AVX512F__)
inline constexpr std::size_t vector_bytes = 64;
#elif defined(__AVX2__)
inline constexpr std::size_t vector_bytes = 32;
#else
inline constexpr std::size_t vector_bytes = 16;
#endif

using Doubles [[gnu::vector_size(vector_bytes)]] = double;
using Longs [[gnu::vector_size(vector_bytes)]] = std::int64_t;
using UnsignedLongs [[gnu::vector_size(vector_bytes)]] = std::uint64_t;
using Floats [[gnu::vector_size(vector_bytes)]] = float;
using Ints [[gnu::vector_size(vector_bytes)]] = std::int32_t;
using Unsigneds [[gnu::vector_size(vector_bytes)]] = std::uint32_t;

inline constexpr std::size_t n_doubles = vector_bytes / sizeof(double);
inline constexpr std::size_t n_floats = vector_bytes / sizeof(float);

/// Adding this rounds a double to a whole number, which then sits in its lowest bits.
inline constexpr double rounder = 0x1.8p52;

template <class To, class From>
To bits_as(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

template <class Vector = Doubles, class T>
Vector load(const T* values) {
  Vector vector;
  std::memcpy(&vector, values, sizeof vector);
  return vector;
}

template <class Vector, class T>
void store(T* values, Vector vector) {
  std::memcpy(values, &vector, sizeof vector);
}

inline Doubles all(double value) { return value - Doubles{}; }
inline Floats all(float value) { return value - Floats{}; }

/// 0, 1, 2, ...
template <class Vector>
Vector lane_numbers() {
  Vector numbers{};
  for (unsigned lane = 0; lane < sizeof(Vector) / sizeof(numbers[0]); ++lane) numbers[lane] = lane;
  return numbers;
}

template <class Vector>
Vector min(Vector a, Vector b) {
  return a < b ? a : b;
}
template <class Vector>
Vector max(Vector a, Vector b) {
  return a > b ? a : b;
}
inline Doubles abs(Doubles x) { return bits_as<Doubles>(bits_as<Longs>(x) & INT64_MAX); }
inline Floats abs(Floats x) { return bits_as<Floats>(bits_as<Ints>(x) & INT32_MAX); }
inline Floats to_floats(Ints x) { return __builtin_convertvector(x, Floats); }
inline Ints truncated(Floats x) { return __builtin_convertvector(x, Ints); }

// The library is compiled without contraction, so that distances and their ties are the same on
// every processor. mul_add marks where one rounding less does no harm. lanes_below and
// nonzero_lanes give one bit for each lane.
#if defined(__AVX512F__)
inline Doubles mul_add(Doubles a, Doubles b, Doubles c) { return _mm512_fmadd_pd(a, b, c); }
inline Floats mul_add(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }
inline Doubles sqrt(Doubles x) { return _mm512_maskz_sqrt_pd(0xff, x); }
inline Floats sqrt(Floats x) { return _mm512_maskz_sqrt_ps(0xffff, x); }
inline Floats min(Floats a, Floats b) { return _mm512_maskz_min_ps(0xffff, a, b); }
inline Floats max(Floats a, Floats b) { return _mm512_maskz_max_ps(0xffff, a, b); }
inline Floats to_floats(Doubles low, Doubles high) {
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_maskz_cvtpd_ps(0xff, low)),
                            _mm512_maskz_cvtpd_ps(0xff, high), 1);
}
/// GCC 12 may fuse a comparison with the widening of its mask, and then spill only the narrow part.
/// The empty statement keeps the two apart.
template <class Mask>
unsigned widened(Mask mask) {
  asm("" : "+k"(mask));
  return mask;
}
inline unsigned lanes_below(Ints a, Ints b) {
  return widened(_mm512_cmplt_epi32_mask(bits_as<__m512i>(a), bits_as<__m512i>(b)));
}
inline unsigned nonzero_lanes(Doubles x) {
  return widened(_mm512_cmp_pd_mask(x, Doubles{}, _CMP_NEQ_UQ));
}
#elif defined(__AVX2__)
inline Doubles mul_add(Doubles a, Doubles b, Doubles c) { return _mm256_fmadd_pd(a, b, c); }
inline Floats mul_add(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }
inline Doubles sqrt(Doubles x) { return _mm256_sqrt_pd(x); }
inline Floats sqrt(Floats x) { return _mm256_sqrt_ps(x); }
inline Floats min(Floats a, Floats b) { return _mm256_min_ps(a, b); }
inline Floats max(Floats a, Floats b) { return _mm256_max_ps(a, b); }
inline Floats to_floats(Doubles low, Doubles high) {
  return _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low));
}
inline unsigned lanes_below(Ints a, Ints b) { return _mm256_movemask_ps(bits_as<Floats>(a < b)); }
inline unsigned nonzero_lanes(Doubles x) { return _mm256_movemask_pd(bits_as<Doubles>(x != 0)); }
#else
template <class Vector>
Vector mul_add(Vector a, Vector b, Vector c) {
  return a * b + c;
}
inline Doubles sqrt(Doubles x) { return Doubles{std::sqrt(x[0]), std::sqrt(x[1])}; }
inline Floats sqrt(Floats x) {
  return Floats{std::sqrt(x[0]), std::sqrt(x[1]), std::sqrt(x[2]), std::sqrt(x[3])};
}
inline Floats to_floats(Doubles low, Doubles high) {
  return Floats{static_cast<float>(low[0]), static_cast<float>(low[1]), static_cast<float>(high[0]),
                static_cast<float>(high[1])};
}
inline unsigned lanes_below(Ints a, Ints b) {
#ifdef __SSE2__
  return _mm_movemask_ps(bits_as<Floats>(a < b));
#else
  const Ints bits = (a < b) & Ints{1, 2, 4, 8};
  return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}
inline unsigned nonzero_lanes(Doubles x) { return (x[0] != 0 ? 1U : 0U) | (x[1] != 0 ? 2U : 0U); }
#endif

/// floor(log2 x) for normal x > 0, and below -126 for 0.
inline Floats binary_exponent(Floats x) {
#if defined(__AVX512F__)
  return _mm512_maskz_getexp_ps(0xffff, x);
#else
  return to_floats((bits_as<Ints>(x) >> 23) - 127);
#endif
}

inline double sum(Doubles x) {
  using Pair [[gnu::vector_size(16)]] = double;
#if defined(__AVX512F__)
  const __m256d half =
      _mm512_maskz_extractf64x4_pd(0xf, x, 0) + _mm512_maskz_extractf64x4_pd(0xf, x, 1);
#elif defined(__AVX2__)
  const __m256d half = x;
#endif
#if defined(__AVX2__)
  const Pair pair = _mm256_castpd256_pd128(half) + _mm256_extractf128_pd(half, 1);
#else
  const Pair pair = x;
#endif
  return pair[0] + pair[1];
}

/// to[i] += factor * from[i], for a size that is a whole number of vectors.
inline void add_scaled(double* to, double factor, const double* from, std::size_t size) {
  for (std::size_t i = 0; i < size; i += n_doubles)
    store(to + i, mul_add(all(factor), load(from + i), load(to + i)));
}

inline std::size_t round_up(std::size_t size, std::size_t step = padding) {
  return (size + step - 1) / step * step;
}

/// Scratch memory that starts on a cache line and has padding at its end.
template <class T>
class Buffer {
public:
  /// Room for `size` values. It keeps its contents unless it grows, and then it is all zero.
  T* reserve(std::size_t size) {
    const std::size_t lines = (size + 2 * padding) * sizeof(T) / sizeof(Line) + 1;
    if (lines > lines_.size()) lines_ = std::vector<Line>(lines + lines / 8);
    return data();
  }
  T* zeroed(std::size_t size) {
    std::memset(reserve(size), 0, size * sizeof(T));
    return data();
  }
  T* data() { return reinterpret_cast<T*>(lines_.data()); }
  const T* data() const { return reinterpret_cast<const T*>(lines_.data()); }

private:
  struct alignas(64) Line {
    unsigned char bytes[64];
  };
  std::vector<Line> lines_;
};

/// Runs `work` on this thread's own Scratch, which lives on between events. Kernels rely on
/// finding parts of it zero, so an exception discards it.
template <class Scratch, class Work>
void with_scratch(Work work) {
  thread_local Scratch scratch;
  Scratch* mine = &scratch;
  // Hiding the address stops the compiler from looking it up again inside hot loops.
  asm("" : "+r"(mine));
  try {
    work(*mine);
  } catch (...) {
    *mine = Scratch();
    throw;
  }
}

} // namespace rdfenc::detail::RDFENC_ISA
