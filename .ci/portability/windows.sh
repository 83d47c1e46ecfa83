# A Windows wheel from MinGW-w64, under Wine. Newer Pythons than 3.11 do not start under Wine 8.
. .ci/portability/common.sh
debian wine wine64
bash .ci/portability/windows-wheels.sh 3.11 3.14t
mingw="$work/mingw-3.11" windows="$work/windows-3.11"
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
    uv pip install --quiet --python "$mingw" --python-platform windows --target "$packages" \
        "$mingw"/dist/*.whl "$@"
    rm -r "$packages/distributed"  # a Dask cluster hangs under Wine 8, so its tests must skip
}

echo "MSVC is refused with advice"
cmake -S . -B "$work/msvc" --fresh -DMSVC=ON > "$work/msvc.log" 2>&1 || true
grep -q MinGW-w64 "$work/msvc.log"

echo "A package compiled against the C header"
install --group test
example="$mingw/cython_package"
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
