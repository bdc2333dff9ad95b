# Builds the addon for each platform. On a tag, publishes each as an optional package, and then event-radar itself.
name: Release

on:
  push:
    tags: ['v*']
  workflow_dispatch:

permissions:
  contents: read

env:
  NAPI: npx --yes --package @napi-rs/cli@3.10 -- napi

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64-gnu, runner: ubuntu-24.04, image: 'rust:1.95-bullseye', node: 'node:20-bullseye-slim' }
          - { platform: linux-arm64-gnu, runner: ubuntu-24.04-arm, image: 'rust:1.95-bullseye', node: 'node:20-bullseye-slim' }
          - { platform: linux-x64-musl, runner: ubuntu-24.04, image: 'rust:1.95-alpine', node: 'node:20-alpine' }
          - { platform: linux-arm64-musl, runner: ubuntu-24.04-arm, image: 'rust:1.95-alpine', node: 'node:20-alpine' }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64-msvc, runner: windows-2025 }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      # The image decides which C library, and how old a one, the addon can load against.
      - name: Build and try in a container
        if: matrix.image
        run: |
          docker run --rm -v "$PWD:/src" -w /src -e RUSTFLAGS='-C target-feature=-crt-static' ${{ matrix.image }} sh -ec '
            if command -v apk; then apk add musl-dev; fi
            cargo rustc --lib --crate-type cdylib --release --locked
            cp target/release/libradar.so js/radar.node'
          docker run --rm -v "$PWD:/src" -w /src ${{ matrix.node }} node js/radar.js examples/upload > report.txt || true
      - name: Build and try
        if: ${{ !matrix.image }}
        run: |
          rustup toolchain install 1.95 --profile minimal && rustup default 1.95
          npm run build
          node js/radar.js examples/upload > report.txt || true
      - run: |
          grep dead-listener report.txt
          cp js/radar.node radar.${{ matrix.platform }}.node
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: radar.${{ matrix.platform }}.node
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    env:
      NODE_AUTH_TOKEN: ${{ secrets.NPM_TOKEN }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          path: artifacts
      - run: |
          test "v$(node -p 'require("./package.json").version')" = "$GITHUB_REF_NAME"
          npm config set "$(npm config get registry | sed 's/^https://'):_authToken" '${NODE_AUTH_TOKEN}'
          # The published package has no sources to build.
          npm pkg delete scripts
          $NAPI create-npm-dirs
          $NAPI artifacts
          $NAPI pre-publish --tag-style npm --no-gh-release
          npm publish
