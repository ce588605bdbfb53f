# Builds on each system. For a tag, it attaches the packages to that tag's release, and to nothing else.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    container: debian:12 # its binaries load on old systems
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install -y make
      - run: make check-all check-linux check-arm check-windows
      - run: make dist OTHERS="arm64 armhf windows"
      - uses: actions/upload-artifact@v4
        with: {name: linux, path: build/dist}

  # Tries the build on Windows itself. The release gets the Windows packages that ran under wine.
  windows:
    runs-on: windows-2022
    defaults: {run: {shell: "msys2 {0}"}}
    steps:
      - uses: actions/checkout@v4
      - &pd
        uses: actions/checkout@v4
        with: {repository: pure-data/pure-data, ref: 0.53-1, path: pd}
      - &builder
        uses: actions/checkout@v4
        with: {repository: pure-data/pd-lib-builder, ref: v0.6.0, path: builder}
      - &miniaudio
        uses: actions/checkout@v4
        with: {repository: mackron/miniaudio, ref: 0.11.22, path: miniaudio}
      - uses: msys2/setup-msys2@v2
        with:
          msystem: MINGW64
          install: make python mingw-w64-x86_64-gcc mingw-w64-x86_64-libmysofa mingw-w64-x86_64-zlib
      - run: for n in 32 64; do make -C pd -f ../tools/cross/windows-pd.mk SOURCE=. BIN=bin floatsize=$n; done
      - run: >
          make dist PDLIBBUILDER_DIR=builder MINIAUDIO=miniaudio PDDIR=pd CC=gcc MYSOFA=/mingw64/lib/libmysofa.a
          ZLIB=/mingw64/lib/libz.a KEMAR=/mingw64/share/libmysofa/MIT_KEMAR_normal_pinna.sofa

  macos:
    strategy:
      matrix: {runner: [macos-15, macos-15-intel]}
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - *pd
      - *builder
      - *miniaudio
      - run: brew install libmysofa
      - run: >
          make dist PDLIBBUILDER_DIR=builder MINIAUDIO=miniaudio PDINCLUDEDIR=pd/src ZLIB=-lz
          MYSOFA="$(brew --prefix)/lib/libmysofa.a" CPPFLAGS="-I$(brew --prefix)/include"
      - uses: actions/upload-artifact@v4
        with: {name: "${{ matrix.runner }}", path: build/dist/*Darwin*}

  attach:
    if: github.ref_type == 'tag'
    needs: [linux, windows, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: {merge-multiple: true}
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --draft ./halls*
        env: {GH_TOKEN: "${{ github.token }}"}
