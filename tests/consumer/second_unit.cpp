// A second inclusion, so that a definition that lacks `inline` fails to link.
#include "rdfenc/rdfenc.hpp"
