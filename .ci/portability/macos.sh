# The core and its tests compile and link for both Mac processors. Nothing here can run them.
. .ci/portability/common.sh
zig="$(python -c 'import ziglang; print(ziglang.__path__[0])')/zig"
oldest="$(sed -n 's/.*MACOSX_DEPLOYMENT_TARGET = "\([0-9.]*\)".*/\1/p' pyproject.toml)"
for tool in ar ranlib; do
    printf '#!/bin/sh\nexec "%s" %s "$@"\n' "$zig" $tool > "$work/zig-$tool"
    chmod +x "$work/zig-$tool"
done

# Zig has a cache of its own.
unset CMAKE_CXX_COMPILER_LAUNCHER
for processor in x86_64 aarch64; do
    CXX="$zig c++ -target $processor-macos.$oldest" build_core "macos-$processor" \
        -DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_CXX_SCAN_FOR_MODULES=OFF \
        -DCMAKE_AR="$work/zig-ar" -DCMAKE_RANLIB="$work/zig-ranlib"
    echo "Linked for macOS $oldest on $processor"
done

echo "Detecting the processor needs nothing from the compiler's runtime, which Apple's may not link"
objects=("$work"/macos-x86_64/CMakeFiles/core.dir/Unity/*.o)
[ -f "${objects[0]}" ]
if grep -q __cpu_model "${objects[@]}"; then exit 1; fi
