#pragma once

// Pictures for macros. Each function replaces what the current pad shows, making a canvas if there
// is none, and returns the pad, which owns what was drawn. No global style is changed.

#include "rdfenc/detail/bullseye.hpp"
#include "rdfenc/detail/contact_bin.hpp"
#include "rdfenc/root/result.hpp"
#include "rdfenc/root/systematics.hpp"

#include <TEllipse.h>
#include <TGraphAsymmErrors.h>
#include <TGraphErrors.h>
#include <TH2Poly.h>
#include <TLatex.h>
#include <TLegend.h>
#include <TROOT.h>
#include <TVirtualPad.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

namespace rdfenc {
namespace detail {

inline TVirtualPad* cleared_pad(double left, double right, double bottom, double top) {
  if (gPad == nullptr) gROOT->MakeDefCanvas();
  gPad->Clear();
  gPad->SetMargin(static_cast<float>(left), static_cast<float>(right), static_cast<float>(bottom),
                  static_cast<float>(top));
  gPad->SetLogx(0);
  gPad->SetLogy(0);
  gPad->SetFrameLineWidth(1);
  return gPad;
}

template <class Object>
Object* give_to_pad(Object* object, const char* option = "") {
  object->SetBit(TObject::kCanDelete);
  object->Draw(option);
  return object;
}

inline void write(double x, double y, const std::string& text, float size, short alignment) {
  auto* label = new TLatex(x, y, text.c_str());
  label->SetNDC();
  label->SetTextFont(42);
  label->SetTextSize(size);
  label->SetTextAlign(alignment);
  give_to_pad(label);
}

inline Color_t colour(std::size_t index) {
  const std::vector<Color_t> colours{kGreen + 2, kAzure + 1, kViolet - 4, kRed - 7, kOrange + 1};
  return colours[index % colours.size()];
}

inline TLegend* new_legend(std::size_t n_entries, double top) {
  const double height = 0.055 * static_cast<double>(std::min<std::size_t>(n_entries, 10));
  auto* legend = new TLegend(0.17, std::max(top - height, 0.14), 0.5, top);
  legend->SetBorderSize(0);
  legend->SetFillStyle(0);
  return legend;
}

/// The value of a setting, or else an empty text.
inline std::string setting(const Estimate& estimate, const std::string& key) {
  return settings_by_key(estimate.settings())[key];
}

/// The estimate that a curve shows: the density, or a ratio as it is.
inline Estimate curve_of(const Result& result, bool logarithmic) {
  const Estimate& estimate = ResultAccess::estimate(result);
  if (estimate.quantity() == std::string("ratio")) return estimate;
  return estimate.density(logarithmic ? Measure::log10 : Measure::linear);
}

/// A bin that spans many decades would be misread as the content of the part that is shown.
inline bool hides_first_bin(const Estimate& curve, bool logarithmic) {
  return logarithmic && curve.quantity() != std::string("ratio") && has_contact_bin(curve.edges(0));
}

/// A curve with its statistical errors, and its systematic ones if it has any.
struct Graphs {
  std::unique_ptr<TGraphErrors> statistical;
  std::unique_ptr<TGraphAsymmErrors> systematic;
};

inline Graphs graphs_of(const Result& result, const Systematics* systematics, bool logarithmic) {
  const Estimate curve = curve_of(result, logarithmic);
  const bool is_ratio = curve.quantity() == std::string("ratio");
  const Table table = curve.evaluate(true);
  warn_of_each_line(table.warning);
  Graphs graphs{std::make_unique<TGraphErrors>(), nullptr};
  Shifts total;
  if (systematics != nullptr) {
    graphs.systematic = std::make_unique<TGraphAsymmErrors>();
    total = is_ratio
                ? systematics->total()
                : systematics->total(View::density, logarithmic ? Measure::log10 : Measure::linear);
  }
  std::vector<double> edges = curve.edges(0);
  if (logarithmic) edges[0] = shown_from(edges);
  for (std::size_t bin = hides_first_bin(curve, logarithmic) ? 2 : 1; bin < edges.size(); ++bin) {
    // A ratio is set to 0 where its denominator is empty, which is no measurement.
    if (table.values[bin] == 0 && is_ratio) continue;
    const int point = graphs.statistical->GetN();
    const double x =
        logarithmic ? std::sqrt(edges[bin - 1] * edges[bin]) : (edges[bin - 1] + edges[bin]) / 2;
    graphs.statistical->SetPoint(point, x, table.values[bin]);
    graphs.statistical->SetPointError(
        point, 0, table.variances.empty() ? 0 : std::sqrt(table.variances[bin]));
    if (!graphs.systematic) continue;
    graphs.systematic->SetPoint(point, x, table.values[bin]);
    graphs.systematic->SetPointError(point, 0, 0, -total.down[bin], total.up[bin]);
  }
  return graphs;
}

inline void add_cell(TH2Poly& cells, double inner, double outer, double from, double to,
                     double value) {
  const int pieces = static_cast<int>(std::ceil((to - from) / 0.05));
  std::vector<double> x, y;
  for (int corner = 0; corner <= 2 * pieces + 2; ++corner) {
    const bool back = corner > pieces && corner <= 2 * pieces + 1;
    const int step = back ? 2 * pieces + 1 - corner : corner % (2 * pieces + 2);
    const double angle = from + (to - from) * step / pieces;
    x.push_back((back ? inner : outer) * std::cos(angle));
    y.push_back((back ? inner : outer) * std::sin(angle));
  }
  cells.SetBinContent(cells.AddBin(static_cast<int>(x.size()), x.data(), y.data()), value);
}

/// A histogram of the cells, whose ranges make the disc, or its upper right quarter, round in a
/// frame of this shape. It lacks those that a logarithmic scale cannot show, which ROOT would give
/// its lowest colour.
inline TH2Poly* cells_of(const Bullseye& map, double aspect, bool quarter, bool logarithmic) {
  const TDirectory::TContext no_directory(nullptr);
  const double middle = quarter ? 0.5 : 0;
  const double half_width = 1.05 * (1 - middle) * std::max(aspect, 1.0);
  const double half_height = half_width / aspect;
  auto* cells = new TH2Poly("bullseye", "", middle - half_width, middle + half_width,
                            middle - half_height, middle + half_height);
  const std::vector<double>& ratios = map.slice.edges(0);
  std::vector<double> angles = map.slice.edges(1);
  if (quarter)
    for (double& angle : angles) angle = std::clamp(angle, 0.0, M_PI / 2);
  const double* value = map.values.data();
  for (std::size_t ring = 1; ring < ratios.size(); ++ring)
    for (std::size_t cell = 1; cell < angles.size(); ++cell, ++value)
      if (angles[cell] > angles[cell - 1] && (*value > 0 || !logarithmic))
        add_cell(*cells, std::clamp(ratios[ring - 1], 0.0, 1.0), std::clamp(ratios[ring], 0.0, 1.0),
                 angles[cell - 1], angles[cell], *value);
  cells->SetStats(false);
  cells->SetContour(100);
  for (TAxis* axis : {cells->GetXaxis(), cells->GetYaxis()}) {
    axis->SetNdivisions(0);
    axis->SetAxisColor(kWhite, 0);
  }
  cells->GetZaxis()->SetTitle(map.quantity);
  cells->GetZaxis()->SetTitleOffset(1.5F);
  return cells;
}

inline std::string slice_title(const Bullseye& map) {
  const std::string observable = setting(map.slice, "observable");
  const std::vector<const char*> symbols{observable == "TraditionalE3C" ? "R_{L}" : "R_{1}",
                                         "R_{2}/R_{1}", "#phi_{2}"};
  std::string title = "#bf{" + observable + "}";
  for (std::size_t axis = 0; 2 * axis < map.limits.size(); ++axis)
    title += TString::Format("   %s #in [%.3g, %.3g]", symbols[axis], map.limits[2 * axis],
                             map.limits[2 * axis + 1])
                 .Data();
  return title;
}

/// `systematics` is empty, or has those of each result.
inline TVirtualPad* draw_curves(const std::vector<Result>& results,
                                const std::vector<Systematics>& systematics,
                                const std::vector<std::string>& labels) {
  if (results.empty()) throw std::invalid_argument("there is nothing to draw: the list is empty");
  if (!labels.empty() && labels.size() != results.size())
    throw std::invalid_argument("got " + std::to_string(labels.size()) + " labels for " +
                                std::to_string(results.size()) + " curves");
  double left = HUGE_VAL, right = -HUGE_VAL, bottom = 0, top = 0;
  bool all_are_distances = true;
  for (const Result& result : results) {
    const Estimate& estimate = ResultAccess::estimate(result);
    if (estimate.n_axes() != 1)
      throw std::invalid_argument("draw_penc needs one axis, but got " + result.description() +
                                  ": slice or project it");
    all_are_distances = all_are_distances && estimate.is_distance(0);
    left = std::min(left, estimate.is_distance(0) ? shown_from(estimate.edges(0))
                                                  : estimate.edges(0).front());
    right = std::max(right, estimate.edges(0).back());
  }
  const bool logarithmic = all_are_distances && left > 0;
  std::vector<Graphs> graphs;
  const auto make_room = [&](const TGraph* graph) {
    for (int point = 0; graph != nullptr && point < graph->GetN(); ++point) {
      bottom = std::min(bottom, graph->GetPointY(point) - graph->GetErrorYlow(point));
      top = std::max(top, graph->GetPointY(point) + graph->GetErrorYhigh(point));
    }
  };
  for (std::size_t index = 0; index < results.size(); ++index) {
    graphs.push_back(graphs_of(results[index], systematics.empty() ? nullptr : &systematics[index],
                               logarithmic));
    make_room(graphs.back().statistical.get());
    make_room(graphs.back().systematic.get());
  }

  TVirtualPad* pad = cleared_pad(0.13, 0.04, 0.12, 0.04);
  pad->SetLogx(logarithmic ? 1 : 0);
  pad->SetTicks();
  TH1* frame =
      pad->DrawFrame(left, 1.05 * bottom, right, top + (top > bottom ? 0.25 * (top - bottom) : 1));
  const Estimate first = curve_of(results[0], logarithmic);
  frame->GetXaxis()->SetTitle(first.axis_title(0));
  frame->GetXaxis()->SetTitleOffset(1.3F);
  frame->GetYaxis()->SetTitle(first.quantity());
  TLegend* legend = new_legend(results.size(), 0.92);
  for (std::size_t index = 0; index < graphs.size(); ++index) {
    if (TGraphAsymmErrors* band = graphs[index].systematic.release()) {
      band->SetName(("systematics" + std::to_string(index)).c_str());
      band->SetFillColor(colour(index));
      band->SetFillStyle(3354);
      give_to_pad(band, "3");
    }
    TGraphErrors* graph = graphs[index].statistical.release();
    graph->SetName(("penc" + std::to_string(index)).c_str());
    graph->SetLineColor(colour(index));
    graph->SetFillColorAlpha(colour(index), 0.3F);
    graph->SetLineWidth(2);
    const Estimate& estimate = ResultAccess::estimate(results[index]);
    std::string label = "n = " + setting(estimate, "n");
    if (const std::string kind = setting(estimate, "observable"); kind != "PENC")
      label = setting(estimate, "n").empty() ? kind : kind + ", " + label;
    if (!setting(estimate, "coefficients").empty()) label = "combination";
    if (setting(estimate, std::string("transform.") + estimate.axis_name(0)).find("asymmetry") !=
        std::string::npos)
      label += ", asymmetry";
    if (estimate.quantity() == std::string("ratio")) label = "ratio";
    legend->AddEntry(graph, (labels.empty() ? label : labels[index]).c_str(), "lf");
    give_to_pad(graph, "L3");
  }
  give_to_pad(legend);
  const auto hides = [&](const Result& one) {
    return hides_first_bin(ResultAccess::estimate(one), logarithmic);
  };
  if (std::any_of(results.begin(), results.end(), hides))
    write(0.96, 0.98, "first bin not shown", 0.028F, 32);
  pad->Update();
  return pad;
}

} // namespace detail

/// Draws the densities of `results`, or ratios as they are, as lines with bands of one standard
/// deviation. It returns the pad, where they are TGraphErrors named "penc0", "penc1" and so on.
/// `labels` are the legend's texts, in ROOT's LaTeX.
///
/// Throws std::invalid_argument if there are no results, if one has several axes, or if labels are
/// given but not one for each result.
inline TVirtualPad* draw_penc(const std::vector<Result>& results,
                              const std::vector<std::string>& labels = {}) {
  return detail::draw_curves(results, {}, labels);
}

/// The same with a second, hatched band for the total systematic error. Those are
/// TGraphAsymmErrors named "systematics0" and so on.
inline TVirtualPad* draw_penc(const std::vector<Systematics>& results,
                              const std::vector<std::string>& labels = {}) {
  std::vector<Result> nominals;
  for (const Systematics& one : results) nominals.push_back(one.nominal());
  return detail::draw_curves(nominals, results, labels);
}

/// Draws a slice of the `result` of an RE3C, RE4C or TraditionalE3C as a disc, with the ratio as
/// the radius. A TraditionalE3C takes a quarter of the disc. It returns the pad, where the disc is
/// a TH2Poly named "bullseye".
///
///     rdfenc::draw_bullseye(re3c.slice("r1", 0.27, 0.3))->SaveAs("re3c.pdf");
///
/// Of an outer axis that was not sliced, it takes the bin nearest to R1 = 0.285, R2/R1 = 1 or phi2
/// = pi/2. Contact terms lie at exactly phi = 0. So with `merge_contact_terms` the innermost ring
/// is one cell and, if 0 is an edge, so are the two cells that meet there on the rim. The colour
/// scale is logarithmic, so empty and negative cells are left blank.
///
/// Throws std::invalid_argument for any other observable, and if an outer axis was projected away.
inline TVirtualPad* draw_bullseye(const Result& result, bool merge_contact_terms = true) {
  const detail::Bullseye map =
      detail::bullseye(detail::ResultAccess::estimate(result), merge_contact_terms);
  detail::warn_of_each_line(map.warning);
  TVirtualPad* pad = detail::cleared_pad(0.02, 0.2, 0.11, 0.09);
  pad->SetFrameLineWidth(0);
  const double aspect =
      0.78 * pad->GetWw() * pad->GetAbsWNDC() / (0.8 * pad->GetWh() * pad->GetAbsHNDC());
  const bool quarter = map.reach != detail::Bullseye::Reach::disc;
  std::vector<double> positive;
  for (const double value : map.values)
    if (value > 0) positive.push_back(value);
  std::sort(positive.begin(), positive.end());
  TH2Poly* cells = detail::cells_of(map, aspect, quarter, !positive.empty());
  pad->SetLogz(positive.empty() ? 0 : 1);
  // ROOT gives the cells above the maximum its last colour.
  if (!positive.empty()) {
    cells->SetMinimum(0.99 * positive.front());
    cells->SetMaximum(1.01 * positive[positive.size() * 99 / 100]);
  }
  detail::give_to_pad(cells, "COLZ");
  auto* rim = new TEllipse(0, 0, 1, 1, 0, quarter ? 90 : 360);
  rim->SetFillStyle(0);
  detail::give_to_pad(rim);
  detail::write(0.03, 0.95, detail::slice_title(map), 0.035F, 12);
  detail::write(0.03, 0.07,
                std::string("radius: ") + map.slice.axis_title(0) +
                    ",  anticlockwise from the right: " + map.slice.axis_title(1),
                0.028F, 12);
  std::string note = map.note;
  const auto n_negative =
      std::count_if(map.values.begin(), map.values.end(), [](double value) { return value < 0; });
  if (n_negative > 0 && !positive.empty())
    note +=
        (note.empty() ? "" : ";  ") + ("negative cells left blank: " + std::to_string(n_negative));
  if (!note.empty()) detail::write(0.03, 0.03, note, 0.028F, 12);
  pad->Update();
  return pad;
}

} // namespace rdfenc
