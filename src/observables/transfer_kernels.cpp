#include "transfer_kernels.hpp"

#include "kernels/correlator.hpp"
#include "kernels/traditional.hpp"

namespace rdfenc::detail {

RDFENC_DECLARE(TransferKernel, projected_transfer)
RDFENC_DECLARE(TransferKernel, re3c_transfer)
RDFENC_DECLARE(TransferKernel, triples_transfer)

TransferKernel* transfer_kernel_for(const ObservableSpec& spec) {
  if (spec.formulas) return RDFENC_CHOOSE(correlator_transfer);
  const double n = spec.order.first;
  const bool traditional = spec.type == &traditional_penc_type() && !reclusters(spec.order);
  if ((spec.type == &penc_type() && n >= 2) || (traditional && n == 2))
    return RDFENC_CHOOSE(projected_transfer);
  if (spec.type == &re3c_type() && n == 3) return RDFENC_CHOOSE(re3c_transfer);
  if (spec.type == &traditional_e3c_type() || (traditional && n == 3))
    return RDFENC_CHOOSE(triples_transfer);
  throw std::invalid_argument(
      "matched particles give no response for this " + std::string(spec.type->name) + " (" +
      spec.description +
      "). They serve PENC with n >= 2, RE3C with n = 3, TraditionalPENC with n = 2 or 3 and no "
      "subjets, TraditionalE3C and Correlator. Leave out particle_match and particle_radius: "
      "matched jets "
      "alone serve every observable.");
}

} // namespace rdfenc::detail
