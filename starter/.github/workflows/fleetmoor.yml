name: Fleetmoor

on:
  pull_request:
  push:
    branches: [main]

permissions: {}

concurrency:
  group: fleetmoor-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  review:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v5
      # Name the repo that you take Fleetmoor from, at a commit that you have reviewed. Below too.
      - uses: YOUR_ORG/fleetmoor@main

  publish:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - uses: YOUR_ORG/fleetmoor@main
