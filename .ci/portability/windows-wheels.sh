# Cross-compiles the Windows wheel for each Python named, into build/portability/mingw-VERSION/dist.
# Releases publish these wheels, so they come from the compiler that windows.sh tests.
. .ci/portability/common.sh
debian g++-mingw-w64-x86-64-posix

for version in "$@"; do
    tag="${version/./}" windows="$work/windows-$version"
    conda_forge "mingw-$version" "$(python_package "$version")"
    conda_forge "windows-$version" --platform win-64 "$(python_package "$version")"
    # CMake and Python's headers must both be told if it is free-threaded.
    case $version in *t) flags=-DPy_GIL_DISABLED=1 free=ON ;; *) flags="" free=OFF ;; esac

    CXXFLAGS=$flags _PYTHON_HOST_PLATFORM=win-amd64 SETUPTOOLS_EXT_SUFFIX=".cp$tag-win_amd64.pyd" \
        build_wheel "mingw-$version" \
        -Ccmake.python-hints=false \
        -Ccmake.define.Python_FIND_ABI="OFF;OFF;OFF;$free" \
        -Ccmake.define.CMAKE_SYSTEM_NAME=Windows \
        -Ccmake.define.CMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix \
        -Ccmake.define.PYBIND11_USE_CROSSCOMPILING=ON \
        -Ccmake.define.Python_INCLUDE_DIR="$windows/include" \
        -Ccmake.define.Python_LIBRARY="$windows/libs/python$tag.lib"

    echo "The wheel for $version needs no library but those of Windows and Python"
    x86_64-w64-mingw32-objdump -p "$work/mingw-$version/build/_core.cp$tag-win_amd64.pyd" \
        | sed -n 's/.*DLL Name: //p' | sort | diff - <(printf '%s.dll\n' KERNEL32 msvcrt "python$tag")
done
