name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  QT_NEEDS: >-
    libegl1 libgl1 libdbus-1-3 libfontconfig1 fonts-dejavu-core libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4
    libxcb-image0 libxcb-keysyms1 libxcb-render-util0 libxcb-shape0 libxcb-xkb1 libwayland-cursor0

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-2022, macos-15]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y $QT_NEEDS
      - if: runner.os == 'Linux' && matrix.python == '3.11'
        run: python installer/bootstrap.py lint
      - run: python installer/bootstrap.py test

  build:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Linux that Qt supports, since a build runs only on its own C library or a newer one.
        os: [ubuntu-22.04, windows-2022, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y $QT_NEEDS xvfb xdotool
      - name: Build, install and run the self-test
        run: python installer/bootstrap.py build --check
      - uses: actions/upload-artifact@v6
        with:
          name: freightplan-${{ runner.os }}
          path: dist/Freightplan-*
