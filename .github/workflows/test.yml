name: test
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      # The runner has Chrome already.
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends ffmpeg gcc-arm-none-eabi libnewlib-arm-none-eabi
      - run: make test
