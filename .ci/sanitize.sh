# Runs the core's tests under the address, undefined-behaviour and thread sanitizers.
# One build also names the processor, as clusters and distributions do.
set -euo pipefail

for sanitizers in address,undefined,float-cast-overflow "thread -march=native"; do
    build="build/sanitize-${sanitizers%%[, ]*}"
    cmake -S . -B "$build" -G Ninja --log-level=WARNING -DTWOSMS_PYTHON=OFF -DTWOSMS_CORE_TESTS=ON \
        -DCMAKE_UNITY_BUILD=ON \
        -DCMAKE_CXX_FLAGS="-O1 -g1 -fsanitize=$sanitizers -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
    cmake --build "$build" -- --quiet
    # Older sanitizer runtimes cannot start under the address randomisation of newer kernels.
    if setarch -R true 2> /dev/null; then setarch -R "$build/core_tests"; else "$build/core_tests"; fi
done
