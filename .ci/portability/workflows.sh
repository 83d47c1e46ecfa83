# The workflows are well formed, and a release has a wheel for each system and Python.
. .ci/portability/common.sh
conda_forge linters actionlint shellcheck
PATH="$work/linters/bin:$PATH"

actionlint
shellcheck --shell=bash --external-sources .ci/run .ci/*.sh .ci/portability/*.sh

pythons="3.10 3.11 3.12 3.13 3.14 3.14t"
grep -q "portability-windows-wheels ARGS=\"$pythons\"" .github/workflows/tests.yml
for target in linux:x86_64 linux:aarch64 macos:x86_64 macos:arm64; do
    wheels="$(cibuildwheel --print-build-identifiers --platform "${target%:*}" --archs "${target#*:}")"
    echo "${wheels//$'\n'/ }"
    for python in $pythons; do grep -q "^cp${python/./}-" <<< "$wheels"; done
done
