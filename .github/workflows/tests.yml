name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        target: [lint, test, test-nodes, test-bounds, test-neural]
    env:
      RAY_USAGE_STATS_ENABLED: "0"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - name: Install fonts for the tests in a browser
        if: matrix.target == 'test'
        run: |
          sudo apt-get update -qq
          sudo apt-get install -qq fonts-dejavu-core fonts-liberation fonts-noto-cjk
      - run: make install
      - run: make ${{ matrix.target }}
