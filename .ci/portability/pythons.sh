# A wheel for each Python. The oldest gets the oldest dependencies, and 3.14t is free-threaded.
# The parts for Windows and Clang run 3.11 and 3.12.
. .ci/portability/common.sh

for version in ${PYTHONS:-3.10 3.13 3.14 3.14t}; do
    case $version in
        *t) conda_forge "$version" "python-freethreading=${version%t}" ;;
        *) conda_forge "$version" "python=$version" ;;
    esac
    case $version in
        3.10) dependencies=(--group test-core --constraint "$(oldest_versions)") ;;
        *t) dependencies=(--group test-base) ;;
        *) dependencies=(--group test) ;;
    esac
    build_wheel "$version"
    uv pip install --quiet --python "$work/$version" "${dependencies[@]}" "$work/$version"/dist/*.whl
    check "$work/$version/bin/python" "${@:-${quick_tests[@]}}"
done
