#pragma once

#include "rdfenc/detail/checks.hpp"

#include <ROOT/RDF/HistoModels.hxx>
#include <TROOT.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

namespace rdfenc {

/// The histogram model that matches an observable's columns. It converts to whichever of
/// TH1DModel, TH2DModel, TH3DModel and THnDModel a Histo call takes.
class Model {
public:
  /// Converts for Histo1D. Throws std::invalid_argument unless the observable has one axis.
  operator ROOT::RDF::TH1DModel() const {
    require(1);
    return {name_.c_str(), title_.c_str(), bins_[0], edges_[0].data()};
  }
  /// Converts for Histo2D. Throws std::invalid_argument unless the observable has two axes.
  operator ROOT::RDF::TH2DModel() const {
    require(2);
    return {name_.c_str(), title_.c_str(), bins_[0], edges_[0].data(), bins_[1], edges_[1].data()};
  }
  /// Converts for Histo3D. Throws std::invalid_argument unless the observable has three axes.
  operator ROOT::RDF::TH3DModel() const {
    require(3);
    return {name_.c_str(), title_.c_str(),   bins_[0], edges_[0].data(),
            bins_[1],      edges_[1].data(), bins_[2], edges_[2].data()};
  }
  /// Converts for HistoND, which takes any number of axes.
  operator ROOT::RDF::THnDModel() const {
    return {name_.c_str(), title_.c_str(), static_cast<int>(bins_.size()), bins_, edges_};
  }

private:
  friend Model model(const Observable& observable, const std::string& name);
  Model(const Observable& observable, std::string name)
      : name_(std::move(name)), title_(observable.description()) {
    // ROOT would take a semicolon in an expression for the start of an axis's title.
    for (std::size_t at = 0; (at = title_.find(';', at)) != std::string::npos; at += 2)
      title_.insert(at, "#");
    detail::require_axes(observable);
    detail::require_room(observable, 2 * sizeof(double), std::max(1U, ROOT::GetThreadPoolSize()));
    for (std::size_t axis = 0; axis < observable.n_axes(); ++axis) {
      edges_.push_back(observable.edges(axis));
      bins_.push_back(static_cast<int>(edges_.back().size()) - 1);
      title_.append(";").append(observable.axis_title(axis));
    }
  }

  void require(std::size_t n_axes) const {
    if (n_axes != bins_.size())
      throw std::invalid_argument("this observable needs Histo" +
                                  (bins_.size() > 3 ? "N" : std::to_string(bins_.size())) +
                                  "D, not Histo" + std::to_string(n_axes) + "D");
  }

  std::string name_, title_;
  std::vector<int> bins_;
  std::vector<std::vector<double>> edges_;
};

/// Returns the model of a histogram called `name`, with the bins and titles of the `observable`, as
/// in `frame.Histo1D(rdfenc::model(penc, "h"), "penc_r1", "penc_weight")`.
///
/// Throws std::invalid_argument if the observable has no edges, and std::runtime_error if a
/// histogram for each thread would not fit in memory.
inline Model model(const Observable& observable, const std::string& name) {
  return {observable, name};
}

} // namespace rdfenc
