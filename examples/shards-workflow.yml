# Renders in four jobs, and joins their parts into one artifact.
name: Render in shards

on:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  render:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v5
      # Name the repo that you take Fleetmoor from, at a commit that you have reviewed.
      - name: Install Fleetmoor
        working-directory: ${{ runner.temp }}
        run: |
          git init --quiet fleetmoor && cd fleetmoor
          git fetch --quiet --depth=1 https://github.com/YOUR_ORG/fleetmoor.git main && git checkout --quiet FETCH_HEAD
          npm ci && npm install --global "./$(npm pack --silent --ignore-scripts)"
      - run: fleetmoor render --shard "$SHARD" --out "$RUNNER_TEMP/part"
        env:
          SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
      - uses: actions/upload-artifact@v4
        with:
          name: part-${{ matrix.shard }}
          path: ${{ runner.temp }}/part
          include-hidden-files: true
          if-no-files-found: ignore

  # Runs only if every shard has passed: a missing part would read as removed clusters.
  join:
    needs: render
    runs-on: ubuntu-latest
    steps:
      - uses: actions/upload-artifact/merge@v4
        with:
          name: rendered
          pattern: part-*
          include-hidden-files: true
          delete-merged: true
