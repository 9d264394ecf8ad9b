name: CI

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      matrix:
        node: ['20', current]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/setup-go@v6
        with:
          go-version-file: test/servers/tools/kubernetes/go.mod
          cache: false
      - uses: actions/cache@v4
        with:
          path: ~/.cache/fleetmoor-tests
          key: servers-${{ runner.arch }}-${{ hashFiles('test/servers/tools/*/go.mod', 'test/servers/tools/build.js') }}
      # test:sync makes a network namespace of its own, which Ubuntu allows only root by default.
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: bash .ci/run
