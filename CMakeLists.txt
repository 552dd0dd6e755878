cmake_minimum_required(VERSION 3.20)

file(STRINGS include/rdfenc/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(rdfenc VERSION ${version} LANGUAGES CXX
  DESCRIPTION "Jet energy correlators for ROOT's RDataFrame")

include(CMakePackageConfigHelpers)

option(RDFENC_TESTS "Build the C++ tests, with warnings as errors" OFF)
set(RDFENC_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

# Sanitized builds stay unoptimised, since compiling them takes longer than running their tests.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT RDFENC_SANITIZE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Without contraction, distances and their ties are the same on every processor.
add_compile_options(-ffp-contract=off -fno-math-errno)
if(RDFENC_TESTS)
  add_compile_options(-Wall -Wextra -Werror)
endif()
if(RDFENC_SANITIZE)
  add_compile_options(-fsanitize=${RDFENC_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${RDFENC_SANITIZE})
  if(RDFENC_SANITIZE MATCHES "undefined")
    add_compile_options(-fsanitize=float-cast-overflow)
  endif()
  # Working memory is reused, so a bad index can lie within a vector's capacity.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()
include_directories(src)

set(instruction_sets baseline)
if(RDFENC_SANITIZE MATCHES "thread")
  # Races do not depend on the instruction set, and one is quicker to compile.
  set(baseline_flags -march=native)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  list(APPEND instruction_sets avx2 avx512)
  set(avx2_flags -mavx2 -mfma -mpopcnt)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512dq -mavx512vl -mavx512bw)
  add_compile_definitions(RDFENC_X86)
endif()

file(GLOB sources CONFIGURE_DEPENDS src/*/*.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS src/kernels/*/*.cpp)

add_library(common OBJECT ${sources})
target_include_directories(common PRIVATE include)
target_compile_options(common PRIVATE $<$<CONFIG:Release>:-O2>)
set(objects $<TARGET_OBJECTS:common>)

# Of an inline function that several objects hold, the linker keeps the first. So the objects go in
# order of rising instruction set, and no shared function needs more than its callers do.
foreach(isa IN LISTS instruction_sets)
  add_library(kernels_${isa} OBJECT ${kernel_sources})
  target_include_directories(kernels_${isa} PRIVATE include)
  target_compile_definitions(kernels_${isa} PRIVATE RDFENC_ISA=${isa})
  target_compile_options(kernels_${isa} PRIVATE ${${isa}_flags} -fvisibility=hidden)
  list(APPEND objects $<TARGET_OBJECTS:kernels_${isa}>)
endforeach()

if(RDFENC_SANITIZE)
  # Without optimisation, reading the standard headers is most of the work.
  list(TRANSFORM instruction_sets PREPEND kernels_ OUTPUT_VARIABLE kernel_targets)
  foreach(target common ${kernel_targets})
    target_precompile_headers(${target} PRIVATE <algorithm> <cmath> <functional> <map> <memory>
      <mutex> <numeric> <optional> <sstream> <string> <vector>)
    if(target MATCHES avx)
      target_precompile_headers(${target} PRIVATE <immintrin.h>)
    endif()
  endforeach()
endif()

add_library(rdfenc SHARED ${objects})
add_library(rdfenc::rdfenc ALIAS rdfenc)
target_compile_features(rdfenc PUBLIC cxx_std_17)
target_include_directories(rdfenc INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
find_package(Threads REQUIRED)
target_link_libraries(rdfenc PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
if(NOT APPLE)
  target_compile_options(common PRIVATE -fno-semantic-interposition)
  target_link_options(rdfenc PRIVATE
    LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map LINKER:-Bsymbolic-functions)
endif()

# The layout is fixed, because the macro loader and the Python package find their way by it.
install(TARGETS rdfenc EXPORT rdfenc LIBRARY DESTINATION lib)
install(DIRECTORY include/ DESTINATION include)
install(DIRECTORY macros/ DESTINATION macros FILES_MATCHING PATTERN "*.C")
install(EXPORT rdfenc NAMESPACE rdfenc:: FILE rdfencConfig.cmake DESTINATION lib/cmake/rdfenc)
write_basic_package_version_file(rdfencConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/rdfencConfigVersion.cmake DESTINATION lib/cmake/rdfenc)

if(RDFENC_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
