# The core's tests give the same digest on other processors, and under the flags that clusters set.
. .ci/portability/common.sh
debian g++-aarch64-linux-gnu qemu-user

build_core plain
"$work/plain/core_tests" | tee "$work/digest"
same_digest() { "$@" | diff "$work/digest" -; }

echo "x86-64 without AVX"
same_digest qemu-x86_64 -cpu Nehalem "$work/plain/core_tests"

echo "ARM64"
build_core arm -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
same_digest qemu-aarch64 -L /usr/aarch64-linux-gnu "$work/arm/core_tests"

echo "-march=native -ffast-math"
CXXFLAGS="-march=native -ffast-math" build_core native
same_digest "$work/native/core_tests"

echo "-march=x86-64-v4 compiles the narrower kernels"
cmake -S . -B "$work/v4" -DTWOSMS_PYTHON=OFF -DCMAKE_CXX_FLAGS=-march=x86-64-v4 > /dev/null
cmake --build "$work/v4" --target baseline avx2 -- --quiet
