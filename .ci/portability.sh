# Slower checks, to run before a release on x86-64 Linux. Needs g++-aarch64-linux-gnu and qemu-user.
set -euo pipefail
checkout="$PWD"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

echo "NEON gives the same bits as this processor's variants"
core_tests() {
    cmake -S . -B "$scratch/$1" -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
        -DTWOSMS_PYTHON=OFF -DTWOSMS_CORE_TESTS=ON "${@:2}"
    cmake --build "$scratch/$1" -- --quiet
}
core_tests native
core_tests arm -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
"$scratch/native/core_tests" | tee "$scratch/digest"
qemu-aarch64 -L /usr/aarch64-linux-gnu "$scratch/arm/core_tests" | diff "$scratch/digest" -

echo "An install from a git URL passes the tests on the oldest dependencies"
cd "$scratch"
"${OLDEST_PYTHON:-python}" -m venv env
sed -n '/^dependencies = \[/,/^\[dependency-groups/p' "$checkout/pyproject.toml" \
    | grep -o '"[a-z]*>=[0-9.]*"' | tr -d '"' | sed 's/>=/==/' > oldest.txt
env/bin/pip install --quiet "pip>=25.1"
env/bin/pip install --quiet --no-compile --constraint oldest.txt \
    --group "$checkout/pyproject.toml:test-core" "twosms[plot] @ git+file://$checkout"
env/bin/python "$checkout/examples/quickstart.py"
env/bin/pytest --quiet "$checkout/tests"
