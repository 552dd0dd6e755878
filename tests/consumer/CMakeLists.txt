cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)

find_package(rdfenc 1 REQUIRED)
add_executable(consumer main.cpp second_unit.cpp)
target_link_libraries(consumer PRIVATE rdfenc::rdfenc)

# find_package(ROOT) is the usual way, but the configuration in ROOT's wheels names wrong paths.
find_path(root_headers ROOT/RDataFrame.hxx REQUIRED)
target_include_directories(consumer SYSTEM PRIVATE ${root_headers})
foreach(name Core RIO Tree TreePlayer Imt Thread MathCore Matrix Hist Graf Gpad ROOTVecOps ROOTNTuple
    ROOTDataFrame)
  find_library(root_${name} ${name} REQUIRED)
  target_link_libraries(consumer PRIVATE ${root_${name}})
endforeach()
# The wheels' own dependencies are found only at run time.
target_link_options(consumer PRIVATE LINKER:--allow-shlib-undefined)
