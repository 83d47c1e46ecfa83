# Clang with libc++, the nearest thing to macOS that runs here. Version 16 is that of Xcode 15.
. .ci/portability/common.sh
version="${CLANG_VERSION:-16}"
debian "clang-$version" "libc++-$version-dev" "libc++abi-$version-dev"
conda_forge clang python=3.12

# glibc ends threads with GCC's unwinder, so that one must come before the LLVM one of this libc++.
CXX="clang++-$version" CXXFLAGS=-stdlib=libc++ LDFLAGS=-lgcc_s build_wheel clang
uv pip install --quiet --python "$work/clang" --group test "$work"/clang/dist/*.whl
check "$work/clang/bin/python" "$@"
