#include "kernels/dispatch.hpp"

#include <atomic>
#include <stdexcept>

namespace twosms {

namespace baseline {
extern const Kernels table;
}
namespace avx2 {
extern const Kernels table;
}
namespace avx512 {
extern const Kernels table;
}

namespace {

std::vector<const Kernels*> runnable() {
    std::vector<const Kernels*> tables;
#ifdef TWOSMS_WIDE_VARIANTS
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("avx512vl")) {
            tables.push_back(&avx512::table);
        }
        tables.push_back(&avx2::table);
    }
#endif
    tables.push_back(&baseline::table);
    return tables;
}

std::atomic<const Kernels*>& chosen() {
    static std::atomic<const Kernels*> table = runnable().front();
    return table;
}

}  // namespace

const Kernels& kernels() {
    return *chosen().load();
}

std::vector<std::string> variants() {
    std::vector<std::string> names;
    for (const Kernels* table : runnable()) names.emplace_back(table->name);
    return names;
}

void use_variant(const std::string& name) {
    std::string known;
    for (const Kernels* table : runnable()) {
        if (name == table->name) {
            chosen() = table;
            return;
        }
        known += (known.empty() ? "" : ", ") + std::string(table->name);
    }
    throw std::invalid_argument("TWOSMS_SIMD is '" + name + "', but this processor runs only " +
                                known + ".");
}

}  // namespace twosms
