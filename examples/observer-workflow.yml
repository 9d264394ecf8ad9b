# Looks at the clusters every five minutes, and keeps one pull request with what has changed.
name: Observe the fleet

on:
  schedule:
    - cron: '*/5 * * * *'
  workflow_dispatch:

permissions:
  contents: read

concurrency: fleetmoor-observe

jobs:
  observe:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    env:
      BRANCH: fleetmoor/observed
    steps:
      - uses: actions/checkout@v5
        with:
          # It needs to write contents and pull requests. A pull request from the job's own token would start no review.
          token: ${{ secrets.FLEETMOOR_TOKEN }}
      # Name the repo that you take Fleetmoor from, at a commit that you have reviewed.
      - name: Install Fleetmoor
        working-directory: ${{ runner.temp }}
        run: |
          git init --quiet fleetmoor && cd fleetmoor
          git fetch --quiet --depth=1 https://github.com/YOUR_ORG/fleetmoor.git main && git checkout --quiet FETCH_HEAD
          npm ci && npm install --global "./$(npm pack --silent --ignore-scripts)"
      - name: Observe
        env:
          GH_TOKEN: ${{ secrets.FLEETMOOR_TOKEN }}
          KUBECONFIG_TEXT: ${{ secrets.FLEETMOOR_KUBECONFIG }}
        shell: bash
        run: |
          export KUBECONFIG="$RUNNER_TEMP/kubeconfig"
          (umask 077 && printf '%s' "$KUBECONFIG_TEXT" > "$KUBECONFIG")

          # The open pull request holds when an outage began, so this run goes on from it.
          open=$(gh pr list --head "$BRANCH" --json number,isCrossRepository --jq 'map(select(.isCrossRepository | not))[0].number // empty')
          if [ -n "$open" ]; then
            git fetch --depth=1 origin "$BRANCH"
            git checkout FETCH_HEAD -- observed.yaml
          fi
          status=0
          fleetmoor status --write | tee "$RUNNER_TEMP/status" || status=$?
          { echo '~~~~'; cat "$RUNNER_TEMP/status"; echo '~~~~'; } > "$RUNNER_TEMP/body"

          [ ! -f observed.yaml ] || git add observed.yaml
          if git diff --cached --quiet; then
            [ -z "$open" ] || gh pr close "$open" --delete-branch
          elif [ -z "$open" ] || ! git diff --cached --quiet FETCH_HEAD -- observed.yaml; then
            git -c user.name=Fleetmoor -c user.email=fleetmoor@noreply.invalid commit --message 'Record the observed state'
            git push --force origin "HEAD:refs/heads/$BRANCH"
            if [ -n "$open" ]; then
              gh pr edit "$open" --body-file "$RUNNER_TEMP/body"
            else
              gh pr create --head "$BRANCH" --title 'Record the observed state' --body-file "$RUNNER_TEMP/body"
            fi
          fi
          exit "$status"
