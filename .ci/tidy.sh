# Runs clang-tidy. Each file pays for parsing the library headers, so folders go in as one file.
set -euo pipefail
mkdir -p build/tidy
flags=(-std=c++20 -I. -Icsrc -Itwosms/include
       -isystem "$(python -c 'import pybind11; print(pybind11.get_include())')"
       -isystem "$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')")

for folder in csrc/*/ tests/core/; do
    whole="build/tidy/$(basename "$folder").cpp"
    find "$folder" -name '*.cpp' ! -name variant.cpp | sort | sed 's/.*/#include "&"/' > "$whole"
    clang-tidy --quiet "$whole" -- "${flags[@]}" -DTWOSMS_WIDE_VARIANTS
done
for variant in "16" "32 -mavx2 -mfma"; do
    # shellcheck disable=SC2086
    clang-tidy --quiet csrc/kernels/variant.cpp -- "${flags[@]}" -DTWOSMS_VARIANT=variant \
        -DTWOSMS_VARIANT_NAME='"variant"' -DTWOSMS_VECTOR_BYTES=$variant
done
