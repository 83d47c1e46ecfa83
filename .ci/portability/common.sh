# shellcheck shell=bash
# What the parts of `make portability` share. Each part is a script in this folder, and passes its
# arguments to pytest in place of its own choice of tests.
set -euo pipefail
checkout="$PWD"
work="$checkout/build/portability"
mkdir -p "$work"
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_GENERATOR=Ninja CCACHE_BASEDIR="$checkout"

# The tests that depend most on the interpreter and on the system, but for those of the data.
# shellcheck disable=SC2034
quick_tests=(tests/platform tests/results tests/models/test_run_conditions.py
             tests/simulate/test_runner.py tests/test_docs.py tests/test_help.py)

installed() {
    for package in "$@"; do
        [[ "$(dpkg-query --show --showformat='${Status}' "$package" 2>&1)" = *"ok installed"* ]] \
            || return 1
    done
}

debian() {
    installed "$@" && return
    local root=()
    [ "$(id -u)" = 0 ] || root=(sudo)
    "${root[@]}" apt-get update -qq
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        --option DPkg::Lock::Timeout=600 "$@"
}

# conda_forge NAME ARGUMENTS...: makes the environment $work/NAME, once.
conda_forge() {
    command -v micromamba > /dev/null || { echo "Put micromamba on PATH first." >&2; exit 1; }
    [ -e "$work/$1/complete" ] && return
    micromamba create --quiet --yes --channel conda-forge --prefix "$work/$1" "${@:2}"
    touch "$work/$1/complete"
}

# python_package VERSION: conda-forge's name for that Python. A final t means free-threaded.
python_package() {
    case $1 in *t) echo "python-freethreading=${1%t}" ;; *) echo "python=$1" ;; esac
}

# build_wheel NAME OPTIONS...: builds with the Python of $work/NAME, into $work/NAME/dist.
build_wheel() {
    uv pip install --quiet --python "$work/$1" scikit-build-core pybind11
    uv build --quiet --wheel --clear --no-build-isolation --python "$work/$1" \
        --out-dir "$work/$1/dist" -Cbuild-dir="$work/$1/build" "${@:2}"
}

# build_core NAME OPTIONS...: builds $work/NAME/core_tests.
build_core() {
    cmake -S . -B "$work/$1" --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
        -DCMAKE_UNITY_BUILD=ON -DTWOSMS_PYTHON=OFF -DTWOSMS_CORE_TESTS=ON "${@:2}" > /dev/null
    cmake --build "$work/$1" -- --quiet
}

# Pins each dependency at the lowest version that pyproject.toml allows.
oldest_versions() {
    sed -n '/^dependencies = \[/,/^\[dependency-groups/p' pyproject.toml \
        | grep -o '"[a-z]*>=[0-9.]*"' | tr -d '"' | sed 's/>=/==/' > "$work/oldest.txt"
    echo "pyarrow<20" >> "$work/oldest.txt"  # the newest refuses NumPy 1, but does not declare so
    echo "$work/oldest.txt"
}

# check PYTHON TESTS...: compares seeded fits with those that make saved, and runs the tests. That
# is done from their own folder, where only the installed package can be imported.
check() {
    local python="$1"
    shift
    (
        cd tests
        unset PYTHONPATH
        "$python" ../.ci/portability/fits.py compare ../build/portability/fits.json
        "$python" -m pytest --quiet "${@/#tests/.}"
    )
}

# survives_exits PYTHON: no abort in a thousand exits with daemon threads, 200 of each kind.
survives_exits() {
    (unset PYTHONPATH; "$1" tests/platform/daemon_exits.py 200)
}

debian ccache
