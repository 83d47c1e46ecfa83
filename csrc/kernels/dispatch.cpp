#include "kernels/dispatch.hpp"

#include <atomic>
#include <stdexcept>

#ifdef TWOSMS_WIDE_VARIANTS
#include <cpuid.h>
#endif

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

#ifdef TWOSMS_WIDE_VARIANTS
bool has_all(unsigned bits, unsigned wanted) {
    return (bits & wanted) == wanted;
}

/// The kinds of register that the system saves when it switches threads. No others may be used.
unsigned saved_registers() {
    unsigned low = 0;
    unsigned high = 0;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

/// Asks the processor itself: __builtin_cpu_supports needs a library that some toolchains lack.
std::vector<const Kernels*> runnable_wide() {
    constexpr unsigned kAvxRegisters = 0x06;
    constexpr unsigned kAvx512Registers = 0xe0;
    unsigned eax = 0;
    unsigned ebx = 0;
    unsigned ecx = 0;
    unsigned edx = 0;
    __get_cpuid(1, &eax, &ebx, &ecx, &edx);
    if (!has_all(ecx, bit_OSXSAVE | bit_AVX | bit_FMA)) return {};
    if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) == 0) return {};
    const unsigned saved = saved_registers();
    if (!has_all(ebx, bit_AVX2) || !has_all(saved, kAvxRegisters)) return {};
    if (!has_all(ebx, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL) ||
        !has_all(saved, kAvx512Registers)) {
        return {&avx2::table};
    }
    return {&avx512::table, &avx2::table};
}
#else
std::vector<const Kernels*> runnable_wide() {
    return {};
}
#endif

std::vector<const Kernels*> runnable() {
    std::vector<const Kernels*> tables = runnable_wide();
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
