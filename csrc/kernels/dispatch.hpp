// Chooses among the compiled variants of the kernels.
#pragma once

#include <string>
#include <vector>

#include "kernels/kernels.hpp"

namespace twosms {

/// The variant in use: the widest that this processor runs, unless another was chosen.
const Kernels& kernels();

/// The variants that this processor runs, widest first.
std::vector<std::string> variants();

/// Switches every later call to the named variant. Throws if it cannot run here.
void use_variant(const std::string& name);

}  // namespace twosms
