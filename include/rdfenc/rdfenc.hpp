#pragma once

// Jet energy correlators for RDataFrame: everything that a macro or a program needs.

// These run for each event. The Python package reads this list too.
#include "rdfenc/root/action.hpp"
#include "rdfenc/root/expressions.hpp"

// The rest gains nothing from optimisation. With it, the cling of ROOT 6.36 miscompiles the
// destructors of strings, so that an exception would crash.
#ifdef __CLING__
#pragma clang optimize off
#endif

#include "rdfenc/jets.hpp"
#include "rdfenc/observables/disks.hpp"
#include "rdfenc/observables/penc.hpp"
#include "rdfenc/observables/resolved.hpp"
#include "rdfenc/observables/traditional.hpp"
#include "rdfenc/root/book.hpp"
#include "rdfenc/root/book_response.hpp"
#include "rdfenc/root/correlator.hpp"
#include "rdfenc/root/define.hpp"
#include "rdfenc/root/draw.hpp"
#include "rdfenc/root/draw_response.hpp"
#include "rdfenc/root/model.hpp"
#include "rdfenc/root/quantile_map.hpp"
#include "rdfenc/root/result.hpp"
#include "rdfenc/root/storage.hpp"
#include "rdfenc/root/systematics.hpp"
#include "rdfenc/root/variations.hpp"
#include "rdfenc/version.hpp"

#ifdef __CLING__
#pragma clang optimize on
#endif
