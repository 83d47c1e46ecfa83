# A wheel for each Python. The oldest gets the oldest dependencies, and 3.14t is free-threaded.
# The parts for Windows and Clang run 3.11 and 3.12.
. .ci/portability/common.sh

survives_exits python

for version in ${PYTHONS:-3.10 3.13 3.14 3.14t}; do
    tests=("${quick_tests[@]}" tests/data)
    case $version in
        3.10) dependencies=(--group test-core --constraint "$(oldest_versions)") ;;
        *t) dependencies=(--group test-base)
            tests=("${quick_tests[@]}") ;;  # those of the data need polars
        *) dependencies=(--group test) ;;
    esac
    conda_forge "$version" "$(python_package "$version")"
    build_wheel "$version"
    uv pip install --quiet --python "$work/$version" "${dependencies[@]}" "$work/$version"/dist/*.whl
    check "$work/$version/bin/python" "${@:-${tests[@]}}"
done
