name: Tests

on:
  push:
    branches: ["**"]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/run

  tests:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.10" }
          - { os: ubuntu-latest, python: "3.14t", group: test-base, pytest: --ignore=tests/data }
          - { os: ubuntu-24.04-arm, python: "3.14" }
          - { os: macos-15-intel, python: "3.12" }
          - { os: macos-latest, python: "3.13" }
          - { os: windows-latest, python: "3.13" }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Choose the runner's MinGW-w64, as one who installs from source would
        if: runner.os == 'Windows'
        shell: bash
        run: printf '%s\n' CXX=g++ CMAKE_GENERATOR=Ninja >> "$GITHUB_ENV"
      - run: python -m pip install "pip>=25.1"
      - run: python -m pip install --editable . --group ${{ matrix.group || 'test' }}
      - run: python -m pytest ${{ matrix.pytest }}

  # Debian 12 and this script give the compiler that `make portability-windows` tests.
  windows-wheels:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 30
    steps:
      - run: apt-get update && apt-get install --yes bzip2 ca-certificates g++ git make python3-dev python3-venv
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - run: make portability-windows-wheels ARGS="3.10 3.11 3.12 3.13 3.14 3.14t"
      - run: mkdir wheelhouse && cp build/portability/mingw-*/dist/*.whl wheelhouse
      - uses: actions/upload-artifact@v7
        with:
          name: dist-windows
          path: wheelhouse/*.whl

  windows-wheel-tests:
    needs: windows-wheels
    runs-on: windows-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        python: ["3.10", "3.11", "3.12", "3.13", "3.14", "3.14t"]
    defaults:
      run:
        shell: bash
        working-directory: tests # where only the installed package can be imported
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v8
        with:
          name: dist-windows
          path: wheelhouse
      - run: python -m pip install --no-index --no-deps --find-links ../wheelhouse twosms
      - run: python -m pip install pytest twosms
      - run: python ../examples/quickstart.py && python -m pytest platform
