# A Windows wheel from MinGW-w64, under Wine. Newer Pythons than 3.11 do not start under Wine 8.
. .ci/portability/common.sh
debian g++-mingw-w64-x86-64-posix wine wine64
conda_forge mingw python=3.11
conda_forge windows --platform win-64 python=3.11
windows="$work/windows"
packages="$windows/Lib/site-packages"

export WINEPREFIX="$work/wine" WINEDEBUG=-all
mkdir -p "$WINEPREFIX"
trap 'wineserver -k || true' EXIT
wineserver -p
WINEDLLOVERRIDES="mscoree=;mshtml=" wine winecfg -v win10 > "$work/wine.log" 2>&1

# Wine 8 lacks the source of random bytes that packages written in Rust use, such as polars.
x86_64-w64-mingw32-gcc-posix -shared -o "$windows/bcryptprimitives.dll" -x c - <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL ProcessPrng(BYTE* bytes, SIZE_T size) { return RtlGenRandom(bytes, size); }
C

# NumPy needs Microsoft's C runtime, which comes with this Python. Its streams must be pipes.
windows_python() {
    : | WINEDLLOVERRIDES=ucrtbase=n wine "$windows/python.exe" "$@" 2>&1 | cat
}

install() {
    rm -rf "$packages"
    uv pip install --quiet --python "$work/mingw" --python-platform windows --target "$packages" \
        "$work"/mingw/dist/*.whl "$@"
    rm -r "$packages/distributed"  # a Dask cluster hangs under Wine 8, so its tests must skip
}

echo "MSVC is refused with advice"
cmake -S . -B "$work/msvc" --fresh -DMSVC=ON > "$work/msvc.log" 2>&1 || true
grep -q MinGW-w64 "$work/msvc.log"

echo "The wheel needs no library but those of Windows and Python"
_PYTHON_HOST_PLATFORM=win-amd64 SETUPTOOLS_EXT_SUFFIX=.cp311-win_amd64.pyd build_wheel mingw \
    -Ccmake.python-hints=false \
    -Ccmake.define.CMAKE_SYSTEM_NAME=Windows \
    -Ccmake.define.CMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix \
    -Ccmake.define.PYBIND11_USE_CROSSCOMPILING=ON \
    -Ccmake.define.Python_INCLUDE_DIR="$windows/include" \
    -Ccmake.define.Python_LIBRARY="$windows/libs/python311.lib"
install --group test
x86_64-w64-mingw32-objdump -p "$packages"/twosms/_core*.pyd | sed -n 's/.*DLL Name: //p' | sort \
    | diff - <(printf '%s.dll\n' KERNEL32 msvcrt python311)

echo "A package compiled against the C header"
example="$work/mingw/cython_package"
rm -rf "$example"
cp -r examples/cython_package "$example"
cython -I "$packages/twosms/include" "$example/jackknife.pyx"
x86_64-w64-mingw32-gcc-posix -shared -DMS_WIN64 -I"$windows/include" -I"$packages/twosms/include" \
    "$example/jackknife.c" "$windows/libs/python311.lib" -o "$example/jackknife.pyd"
(unset PYTHONPATH; windows_python "$example/check.py")

echo "The newest dependencies"
check windows_python "${@:-${quick_tests[@]}}"

echo "The oldest dependencies, where NumPy's default integer has 32 bits"
install --group test-core --constraint "$(oldest_versions)"
check windows_python "$@"
