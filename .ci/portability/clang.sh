# Clang with libc++, the nearest thing to macOS that runs here. Version 16 is that of Xcode 15.
. .ci/portability/common.sh
version="${CLANG_VERSION:-16}"
debian "clang-$version" "libc++-$version-dev" "libc++abi-$version-dev"
conda_forge clang python=3.12

CXX="clang++-$version" CXXFLAGS=-stdlib=libc++ build_wheel clang
uv pip install --quiet --python "$work/clang" --group test "$work"/clang/dist/*.whl
survives_exits "$work/clang/bin/python"
check "$work/clang/bin/python" "$@"
