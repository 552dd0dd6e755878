cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES CXX)

find_package(ROOT REQUIRED COMPONENTS ROOTDataFrame)
find_package(rdfenc 1 REQUIRED)

add_executable(consumer main.cpp second_unit.cpp)
target_link_libraries(consumer PRIVATE rdfenc::rdfenc ROOT::ROOTDataFrame ROOT::Matrix ROOT::Gpad)
