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
      - name: Choose the runner's MinGW-w64
        if: runner.os == 'Windows'
        shell: bash
        run: printf '%s\n' CXX=g++ CMAKE_GENERATOR=Ninja >> "$GITHUB_ENV"
      - run: python -m pip install "pip>=25.1"
      - run: python -m pip install --editable . --group ${{ matrix.group || 'test' }}
      - run: python -m pytest ${{ matrix.pytest }}
