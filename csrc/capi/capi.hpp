// The table of functions that twosms.h promises to other packages.
#pragma once

#include "twosms.h"

namespace twosms {

const twosms_api& c_api();

}  // namespace twosms
