#pragma once

#include "formulas.hpp"

namespace rdfenc::detail {

/// The names of a tuple's particles, from "a" on.
Names particle_names(std::size_t n);

/// What the text of one expression shows.
struct Reading {
  Needs needs;
  /// Whether it names anything but the particles, the jet, rdfenc's functions and those of <cmath>.
  bool names_users_code = false;
  bool uses_z = false;
};

/// Adds to what earlier expressions have shown.
void read_expression(const std::string& text, std::size_t n, Reading& reading);

} // namespace rdfenc::detail
