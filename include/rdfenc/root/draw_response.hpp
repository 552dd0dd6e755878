#pragma once

// Pictures of a response. Like those of draw.hpp, each replaces what the current pad shows.

#include "rdfenc/root/draw.hpp"
#include "rdfenc/root/response.hpp"

namespace rdfenc {
namespace detail {

/// Such as "Jet_pt in [20, 45)", or nothing.
inline std::string by_label(const Estimate& part) {
  std::string label;
  for (int axis = 1;; ++axis) {
    const std::string key = "input.by" + (axis == 1 ? "" : std::to_string(axis));
    std::istringstream range(setting(part, key + "_range"));
    std::string low, high;
    if (!(range >> low >> high)) return label;
    label.append(axis == 1 ? "" : ", ")
        .append(setting(part, key) + " in [")
        .append(low + ", ")
        .append(high + ")");
  }
}

inline TVirtualPad* draw_migration(const ResponseSums& sums, int observable) {
  const ProjectedResponse found = projected_response(sums, observable);
  const int nx = static_cast<int>(found.purity.size());
  const int ny = static_cast<int>(found.efficiency.size());
  TVirtualPad* pad = cleared_pad(0.11, 0.18, 0.12, 0.04);
  const TDirectory::TContext no_directory(nullptr);
  auto* cells = filled(new TH2D("response", "", nx, 0, nx, ny, 0, ny), {found.migration, {}},
                       [=](int i) { return 1 + i / ny + (nx + 2) * (i % ny + 1); });
  const std::string title =
      std::string(" bin of ") + Estimate(sums.reco, found.first_reco_part).axis_title(0) +
      (found.n_reco_parts * found.n_true_parts > 1 ? ", for each bin of by" : "");
  cells->GetXaxis()->SetTitle(("reconstructed" + title).c_str());
  cells->GetYaxis()->SetTitle(("true" + title).c_str());
  cells->GetZaxis()->SetTitle("reconstructed weight / true weight");
  cells->GetZaxis()->SetTitleOffset(1.4F);
  const double top = cells->GetMaximum();
  pad->SetLogz(top > 0 ? 1 : 0);
  if (top > 0) cells->SetMinimum(1e-4 * top);
  give_to_pad(cells, "COLZ");
  pad->Update();
  return pad;
}

inline TVirtualPad* draw_shares(const ResponseSums& sums, int observable, bool purity) {
  const ProjectedResponse found = projected_response(sums, observable);
  const std::vector<double>& shares = purity ? found.purity : found.efficiency;
  const std::size_t n_parts = purity ? found.n_reco_parts : found.n_true_parts;
  const std::string name = purity ? "purity" : "efficiency";
  const auto part = [&](std::size_t index) {
    return purity ? Estimate(sums.reco, found.first_reco_part + index)
                  : Estimate(sums.truth, found.first_true_part + index);
  };
  const std::vector<double> edges = part(0).edges(0);
  double top = 1;
  for (const double share : shares) top = share > top ? share : top;

  const double left = shown_from(edges);

  TVirtualPad* pad = cleared_pad(0.13, 0.04, 0.12, 0.04);
  pad->SetLogx(left > 0 ? 1 : 0);
  pad->SetTicks();
  TH1* frame = pad->DrawFrame(left, 0, edges.back(), 1.1 * top);
  frame->GetXaxis()->SetTitle(
      ((purity ? "reconstructed " : "true ") + std::string(part(0).axis_title(0))).c_str());
  frame->GetXaxis()->SetTitleOffset(1.3F);
  frame->GetYaxis()->SetTitle(name.c_str());
  TLegend* legend = new_legend(n_parts, 0.45);
  for (std::size_t index = 0; index < n_parts; ++index) {
    auto* graph = new TGraphAsymmErrors();
    for (std::size_t bin = 1; bin < edges.size(); ++bin) {
      const double share = shares[index * (edges.size() + 1) + bin];
      if (std::isnan(share)) continue;
      const double low = std::max(edges[bin - 1], left), high = edges[bin];
      const double x = pad->GetLogx() != 0 ? std::sqrt(low * high) : (low + high) / 2;
      graph->SetPoint(graph->GetN(), x, share);
      graph->SetPointError(graph->GetN() - 1, x - low, high - x, 0, 0);
    }
    graph->SetName((name + std::to_string(index)).c_str());
    graph->SetLineColor(colour(index));
    graph->SetLineWidth(2);
    if (const std::string label = by_label(part(index)); !label.empty())
      legend->AddEntry(graph, label.c_str(), "l");
    give_to_pad(graph, "PZ");
  }
  give_to_pad(legend);
  pad->Update();
  return pad;
}

} // namespace detail

/// Draws where each true bin's weight is reconstructed, as a share of that weight. It returns the
/// pad, where this is a TH2D named "response". Each bin of `by` has a block of bins, flow included.
///
/// `observable` is a position, from 0, in the list that was booked. The picture shows its first
/// axis, summed over the others. Throws std::invalid_argument if there is no such observable, or if
/// the response has several points of a scan.
template <class Results>
TVirtualPad* draw_response(const Response<Results>& response, int observable = 0) {
  return detail::draw_migration(detail::ResponseAccess::sums(response).only(), observable);
}

/// Like `draw_response`, but draws the share of each reconstructed bin that has a true partner.
/// There is a graph for each bin of `by`, named "purity0", "purity1" and so on.
template <class Results>
TVirtualPad* draw_purity(const Response<Results>& response, int observable = 0) {
  return detail::draw_shares(detail::ResponseAccess::sums(response).only(), observable, true);
}

/// Like `draw_purity`, but draws the reconstructed weight that comes from each true bin, over the
/// weight in that bin. The graphs are named "efficiency0", "efficiency1" and so on.
template <class Results>
TVirtualPad* draw_efficiency(const Response<Results>& response, int observable = 0) {
  return detail::draw_shares(detail::ResponseAccess::sums(response).only(), observable, false);
}

} // namespace rdfenc
