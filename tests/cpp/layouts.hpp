#pragma once

// One made-up event, in the columns of every layout.

#include "rdfenc/detail/reader.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

template <class T>
using List = std::vector<T>;
using Random = std::mt19937_64;

/// What the reader needs of a TRefArray.
struct References : List<std::uint32_t> {
  int GetEntriesFast() const { return static_cast<int>(size()); }
  std::uint32_t GetUID(int position) const { return at(position); }
};

/// Particles are in the order of their jets, and so is their pT. Tables are in no order.
struct Event {
  List<float> pt, eta, phi, mass, jet_eta, jet_phi;
  List<double> px, py, pz, energy;
  List<bool> mask, select;
  List<std::int8_t> jet;
  List<std::int16_t> owner;
  List<std::uint16_t> member;
  List<std::uint32_t> begin, end, identifier;
  List<std::int64_t> rows;
  List<List<std::uint8_t>> lists;
  List<References> references;
  List<List<float>> nested_pt, nested_eta, nested_phi;
  List<List<bool>> nested_mask;

  /// With `cuts`, masks drop some jets and particles. The first and last jets are never empty.
  Event(Random& random, std::size_t n_jets, bool cuts) {
    std::uniform_real_distribution<float> offset(-0.2F, 0.2F);
    for (std::size_t index = 0; index < n_jets; ++index) {
      jet_eta.push_back(5 * offset(random));
      jet_phi.push_back(3.1F + 1.5F * static_cast<float>(index));
      select.push_back(!cuts || random() % 4 != 0);
      begin.push_back(pt.size());
      for (std::size_t left = random() % 6 + (index == 0 || index + 1 == n_jets ? 1 : 0); left > 0;
           --left) {
        add_particle(jet_eta.back() + offset(random), jet_phi.back() + offset(random));
        mask.push_back(!cuts || random() % 4 != 0);
        jet.push_back(static_cast<std::int8_t>(index));
      }
      end.push_back(pt.size());
      nest(begin.back(), end.back());
    }
    member.assign(rows.begin(), rows.end());
    std::shuffle(member.begin(), member.end(), random);
    for (const std::uint16_t row : member) owner.push_back(jet[row]);
  }

private:
  void add_particle(float its_eta, float its_phi) {
    rows.push_back(static_cast<std::int64_t>(pt.size()));
    identifier.push_back(0x3000000 + 90 - pt.size());
    pt.push_back(static_cast<float>(pt.size()) + 0.5F);
    eta.push_back(its_eta);
    phi.push_back(its_phi);
    mass.push_back(0);
    const double transverse = pt.back();
    px.push_back(transverse * std::cos(double{its_phi}));
    py.push_back(transverse * std::sin(double{its_phi}));
    pz.push_back(transverse * std::sinh(double{its_eta}));
    energy.push_back(transverse * std::cosh(double{its_eta}));
  }

  void nest(std::uint32_t from, std::uint32_t to) {
    const auto add = [&](auto& nested, const auto& flat) {
      nested.emplace_back().assign(flat.begin() + from, flat.begin() + to);
    };
    add(lists, rows);
    add(references, identifier);
    add(nested_pt, pt);
    add(nested_eta, eta);
    add(nested_phi, phi);
    add(nested_mask, mask);
  }
};

/// Calls visit(arguments, columns...) for each layout, with the columns in the reader's order.
template <class Visit>
void for_layouts(Event& e, Visit visit) {
  visit("pt eta phi particles select", e.nested_pt, e.nested_eta, e.nested_phi, e.nested_mask,
        e.select);
  visit("pt eta phi mass particles jet_index select", e.pt, e.eta, e.phi, e.mass, e.mask, e.jet,
        e.select);
  visit("pt eta phi particles jet_index particle_index select", e.pt, e.eta, e.phi, e.mask, e.owner,
        e.member, e.select);
  visit("pt eta phi particles begin end select", e.pt, e.eta, e.phi, e.mask, e.begin, e.end,
        e.select);
  visit("px py pz energy particles particle_index begin end select", e.px, e.py, e.pz, e.energy,
        e.mask, e.rows, e.begin, e.end, e.select);
  visit("pt eta phi particles particle_index select", e.pt, e.eta, e.phi, e.mask, e.lists,
        e.select);
  visit("pt eta phi particles unique_id particle_index select", e.pt, e.eta, e.phi, e.mask,
        e.identifier, e.references, e.select);
  visit("pt eta phi particles jet_eta jet_phi select radius", e.pt, e.eta, e.phi, e.mask, e.jet_eta,
        e.jet_phi, e.select);
  visit("px py pz particles jet_eta jet_phi select radius", e.px, e.py, e.pz, e.mask, e.jet_eta,
        e.jet_phi, e.select);
}
