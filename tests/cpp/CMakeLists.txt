function(add_program name)
  add_executable(test_${name} test_${name}.cpp ${ARGN})
  target_link_libraries(test_${name} PRIVATE rdfenc Threads::Threads)
endfunction()

add_program(threads)
add_test(NAME threads COMMAND test_threads)
# The other programs have nothing to show the thread sanitizer.
if(RDFENC_SANITIZE MATCHES "thread")
  return()
endif()

add_program(memory)
add_test(NAME memory COMMAND test_memory)

add_program(reader)
add_test(NAME reader COMMAND test_reader)

add_program(plan)
add_test(NAME plan COMMAND test_plan)

foreach(name observables estimates subtraction responses)
  add_program(${name})
  foreach(isa IN LISTS instruction_sets)
    add_test(NAME ${name}_${isa} COMMAND test_${name})
    set_tests_properties(${name}_${isa} PROPERTIES
      ENVIRONMENT RDFENC_ISA=${isa} SKIP_RETURN_CODE 77)
  endforeach()
endforeach()

# Two translation units that include every header free of ROOT, in opposite orders.
set(folder ${PROJECT_SOURCE_DIR}/include)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/*.hpp)
list(FILTER headers EXCLUDE REGEX "^rdfenc/(root/|rdfenc.hpp)")
list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"\n")
foreach(order forward backward)
  list(JOIN headers "" includes)
  file(CONFIGURE OUTPUT ${order}.cpp CONTENT
    "${includes}const char* const* version_${order}() { return &rdfenc::version; }\n")
  list(REVERSE headers)
endforeach()
add_program(headers forward.cpp backward.cpp)
add_test(NAME headers COMMAND test_headers)
