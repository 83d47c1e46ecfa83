# The workflows are well formed, and a release has a wheel for each system and Python.
. .ci/portability/common.sh
conda_forge linters actionlint shellcheck
PATH="$work/linters/bin:$PATH"

actionlint
shellcheck --shell=bash --external-sources .ci/run .ci/*.sh .ci/portability/*.sh

for target in linux:x86_64 linux:aarch64 macos:x86_64 macos:arm64 windows:AMD64; do
    wheels="$(cibuildwheel --print-build-identifiers --platform "${target%:*}" --archs "${target#*:}")"
    echo "${wheels//$'\n'/ }"
    for python in cp310 cp311 cp312 cp313 cp314 cp314t; do grep -q "^$python-" <<< "$wheels"; done
done
