# Publishes what is urgent and advances the rollout, at each merge and every five minutes. It replaces the starter's publish job.
name: Roll out

on:
  push:
    branches: [main]
  schedule:
    - cron: '*/5 * * * *'
  workflow_dispatch:

permissions: {}

concurrency: fleetmoor-rollout

jobs:
  advance:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - name: Write the kubeconfig
        env:
          # A context for each cluster, with the account of rollout-rbac.yaml.
          KUBECONFIG_TEXT: ${{ secrets.FLEETMOOR_KUBECONFIG }}
        run: umask 077 && printf '%s' "$KUBECONFIG_TEXT" > "$RUNNER_TEMP/kubeconfig"
      # Name the repo that you take Fleetmoor from, at a commit that you have reviewed.
      - uses: YOUR_ORG/fleetmoor@main
        env:
          KUBECONFIG: ${{ runner.temp }}/kubeconfig
        with:
          advance: true
