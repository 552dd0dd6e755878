// Every argument of Jets, book, Matching and the observables, and all that formats find for them.
// table.hpp explains the columns:
//
//   name, owners, kind, default, stored, between cones and jets, data and response, in a ratio
//
// A reader takes its columns in the order of these rows.

// Momenta. With a mass or an energy, distances use the rapidity.
ROW(pt,                    jets,     per_particle(momenta),                              "",             yes,         own,     free,     free)
ROW(eta,                   jets,     per_particle(momenta),                              "",             yes,         own,     free,     free)
ROW(phi,                   jets,     per_particle(momenta),                              "",             yes,         own,     free,     free)
ROW(px,                    jets,     per_particle(momenta),                              "",             yes,         own,     free,     free)
ROW(py,                    jets,     per_particle(momenta),                              "",             yes,         own,     free,     free)
ROW(pz,                    jets,     per_particle(momenta),                              "",             yes,         own,     free,     free)
ROW(mass,                  jets,     per_particle(momenta).or_one().or_empty().idle_at("0"), "",         yes,         follow,  warned,   free)
ROW(energy,                jets,     per_particle(momenta).or_empty().counts_as(Key::mass), "",          yes,         follow,  warned,   free)

// Cuts on particles, and their weights.
ROW(particles,             jets,     per_particle(mask),                                 "",             yes,         mask,    warned,   free)
ROW(min_particle_pt,       jets,     number(0, infinity, "0 or more").idle_at("0"),      "",             yes,         equal,   warned,   free)
ROW(charged,               format,   word("true false"),                                 "false",        no,          follow,  warned,   free)
ROW(charge,                found | matching, per_particle(numbers).counts_as(Key::charged), "",          yes,         follow,  warned,   free)
ROW(pdg_id,                found,    per_particle(indices).counts_as(Key::charged),      "",             yes,         follow,  warned,   free)
ROW(status,                found,    per_particle(numbers),                              "",             no,          own,     free,     free)
ROW(final_state,           found,    word("true false"),                                 "false",        yes,         own,     free,     free)
ROW(particle_weight,       jets,     per_particle(numbers).or_one().or_word("pt energy"), "pt",          yes,         follow,  warned,   free)
ROW(factor,                jets,     per_particle(numbers).or_one().idle_at("1"),        "",             yes,         follow,  warned,   free)
ROW(efficiency_correction, jets,     per_particle(numbers).or_one().idle_at("1"),        "",             yes,         follow,  warned,   free)
ROW(kappa,                 jets,     number(-largest, largest, "finite"),                "1",            yes,         equal,   required, free)
ROW(special,               jets,     per_particle(mask),                                 "",             yes,         equal,   required, free)
ROW(disk,                  jets,     per_particle(mask),                                 "",             yes,         equal,   required, free)

// Subjets in place of the particles.
ROW(subjet_radius,         jets,     number(1e-6, 1000, "from 1e-6 to 1000"),            "",             yes,         equal,   required, free)
ROW(subjet_algorithm,      jets,     word("cambridge kt antikt"),                        "cambridge",    yes,         equal,   required, free)
ROW(subjet_scheme,         jets,     word("E wta"),                                      "E",            yes,         equal,   required, free)

// What the expressions of a Correlator can use.
ROW(particle_values,       jets,     per_particle(numbers).or_one().by_names(),          "",             yes,         named,   warned,   free)
ROW(jet_values,            jets,     per_jet(numbers).or_one().by_names(),               "",             yes,         ignored, warned,   free)
ROW(with_momenta,          found,    word("true false"),                                 "false",        no,          of_jets, free,     free)

// Which particles a jet holds.
ROW(unique_id,             jets,     per_particle(indices),                              "",             yes,         own,     free,     free)
ROW(jet_index,             jets,     per_row(indices),                                   "",             yes,         own,     free,     free)
ROW(particle_index,        jets,     per_row(indices),                                   "",             yes,         own,     free,     free)
ROW(rows,                  jets,     per_row(mask),                                      "",             yes,         own,     free,     free)
ROW(collection_ids,        found,    per_row(indices),                                   "",             no,          own,     free,     free)
ROW(n_jets,                jets,     per_jet(typed_numbers).or_one(),                    "",             yes,         own,     free,     free)
ROW(begin,                 jets,     per_jet(indices),                                   "",             yes,         own,     free,     free)
ROW(end,                   jets,     per_jet(indices),                                   "",             yes,         own,     free,     free)
ROW(radius,                jets,     positive(),                                         "",             yes,         area,    warned,   free)
ROW(jet_eta,               jets,     per_jet(numbers).or_one(),                          "",             yes,         own,     free,     free)
ROW(jet_phi,               jets,     per_jet(numbers).or_one(),                          "",             yes,         own,     free,     free)

// What EDM4hep's and ATLAS's links are checked against.
ROW(jet_px,                found,    per_jet(numbers),                                   "",             no,          own,     free,     free)
ROW(jet_py,                found,    per_jet(numbers),                                   "",             no,          own,     free,     free)
ROW(jet_pz,                found,    per_jet(numbers),                                   "",             no,          own,     free,     free)
ROW(collection_id,         jets,     whole(0, 4294967295.0, "a whole number from 0 to 2^32 - 1"), "",    no,          own,     free,     free)
ROW(collection,            found,    collections(),                                      "",             no,          own,     free,     free)
ROW(other_collections,     found,    collections(),                                      "",             no,          own,     free,     free)
ROW(trusted_collection,    found,    word("true false"),                                 "false",        no,          own,     free,     free)

// A cross-correlation with one background cone, which subtraction refuses.
ROW(background_eta,        jets,     per_jet(numbers).or_one(),                          "",             yes,         own,     required, free)
ROW(background_phi,        jets,     per_jet(numbers).or_one(),                          "",             yes,         own,     required, free)
ROW(background_radius,     jets,     positive(),                                         "",             yes,         own,     warned,   free)

// Whole jets. Only a simulation has some of their weights.
ROW(select,                jets,     per_jet(mask).or_one(),                             "",             yes,         of_jets, warned,   free)
ROW(jet_weight,            jets,     per_jet(numbers).or_one(),                          "",             yes,         of_jets, free,     free)
ROW(denominator,           jets,     per_jet(numbers).or_one().or_word("after_cuts before_cuts"), "after_cuts", yes,  ignored, warned,   free)
ROW(scale,                 jets,     per_jet(numbers).or_one().idle_at("1"),             "",             yes,         of_jets, required, warned)
ROW(distance,              jets,     distance_name(),                                    "rapidity_phi", yes,         equal,   required, warned)
ROW(on_error,              jets,     word("raise skip"),                                 "raise",        no,          of_jets, free,     free)

// Formats, which a plan replaces by the columns that they have in its frame.
ROW(nanoaod,               format,   collections(),                                      "",             no,          own,     free,     free)
ROW(delphes,               format,   collections(),                                      "",             no,          own,     free,     free)
ROW(edm4hep,               format,   collections(),                                      "",             no,          own,     free,     free)
ROW(constituents,          format,   collections(),                                      "",             no,          own,     free,     free)

// A Matching, and what each of its sides reads for it.
ROW(jet_match,             matching, per_jet(indices).or_one(),                          "",             in_transfer, ignored, free,     free)
ROW(match_eta,             found,    per_jet(numbers).or_one(),                          "",             in_transfer, ignored, free,     free)
ROW(match_phi,             found,    per_jet(numbers).or_one(),                          "",             in_transfer, ignored, free,     free)
ROW(particle_match,        matching, per_particle(indices),                              "",             in_transfer, ignored, free,     free)
ROW(match_charge,          found,    per_particle(numbers),                              "",             in_transfer, ignored, free,     free)
ROW(match_pdg_id,          found,    per_particle(indices),                              "",             in_transfer, ignored, free,     free)
ROW(match_jets,            found,    word("index distance"),                             "",             in_transfer, ignored, free,     free)
ROW(match_particles,       found,    word("index distance"),                             "",             in_transfer, ignored, free,     free)
ROW(jet_radius,            matching, positive(),                                         "",             in_transfer, ignored, free,     free)
ROW(particle_radius,       matching, positive(),                                         "",             in_transfer, ignored, free,     free)
ROW(max_pt_ratio,          matching, number(1, infinity, "1 or more"),                   "2",            in_transfer, ignored, free,     free)
ROW(true_charge,           matching, per_particle(numbers),                              "",             in_transfer, ignored, free,     free)

// A booking. More cones change the errors, and not what is measured.
ROW(by,                    booking,  per_jet(numbers).or_one().up_to(8, ""),             "",             yes,         ignored, required, free)
ROW(weight,                booking,  per_event(numbers),                                 "",             yes,         ignored, free,     free)
ROW(seed,                  booking,  per_event(typed_numbers).up_to(4, "1"),             "",             yes,         ignored, free,     free)
ROW(subtract,              booking,  whole(0, 1e6, "a number of cones").by_presence(),   "",             yes,         of_jets, warned,   free)
ROW(covariance,            booking,  word("true false"),                                 "false",        yes,         ignored, free,     free)
ROW(replicas,              booking,  whole(2, 1e6, "a whole number from 2 to a million"), "",            yes,         ignored, free,     free)

// An observable's options. Its order and its axes are described by its ObservableType.
ROW(contact_terms,         observable, word("true false"),                               "true",         yes,         ignored, required, free)
ROW(max_subjets,           observable, whole(1, 2147483647, "a positive whole number"),  "",             yes,         ignored, required, free)
ROW(subjets_per_splitting, observable, whole(2, 20, "an even number from 2 to 20"),      "",             yes,         ignored, required, free)
ROW(max_particles,         observable, whole(1, 2147483647, "a positive whole number"),  "",             no,          ignored, free,     free)
ROW(symmetric,             observable, word("true false"),                               "false",        no,          ignored, free,     free)
