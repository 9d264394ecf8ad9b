import { posix } from 'node:path';
import * as core from '@actions/core';
import { context, getOctokit } from '@actions/github';
import type { Finding } from '../src/check/finding.js';
import { diffFleets, isEmpty } from '../src/diff/diff.js';
import { Git, GitError } from '../src/git/run.js';
import { type Diagnostic, UserError, isError } from '../src/model/diagnostics.js';
import { MEBIBYTE } from '../src/model/limits.js';
import { describePublication, publishRendering } from '../src/publish.js';
import { headline, tally } from '../src/report/findings.js';
import { formatReview } from '../src/report/review-markdown.js';
import { type CheckResult, checkRendering, renderBase, renderRevision } from '../src/review.js';
import { COMMENT_BYTES, keepComment, markerFor } from './comment.js';
import { type PullRequest, revisionsOf, withToken } from './revisions.js';

const SUMMARY_BYTES = MEBIBYTE - 1024;
/** GitHub shows ten of each severity for a step. */
const MOST_ANNOTATIONS = 10;

const dir = posix.normalize(core.getInput('path') || '.').replace(/(?<=.)\/$/, '');
const token = core.getInput('token');
const isOn = (input: string): boolean => core.getInput(input).toLowerCase() !== 'false';

function annotate(problems: readonly (Diagnostic | Finding)[]): void {
  for (const severity of ['error', 'warning'] as const) {
    for (const one of problems.filter((problem) => problem.severity === severity).slice(0, MOST_ANNOTATIONS)) {
      const { file, line, column } = one.location ?? {};
      core[severity](`${headline(one)}\n${one.remedy}`, {
        title: 'Fleetmoor',
        file: file && posix.join(dir, file),
        startLine: line,
        startColumn: column,
      });
    }
  }
}

function conclude(result: CheckResult): (Diagnostic | Finding)[] {
  const problems = [...result.diagnostics, ...result.findings];
  annotate(problems);
  core.info(`${tally(result)}.`);
  if (!result.ok) process.exitCode = 1;
  return problems;
}

function setClusters(clusters: readonly string[]): void {
  core.setOutput('changed', clusters.length > 0);
  core.setOutput('clusters', clusters);
  core.setOutput('matrix', { cluster: clusters });
}

async function reviewPullRequest(git: Git, pull: PullRequest): Promise<void> {
  const revisions = await revisionsOf(git, pull);
  const [head, base] = [await renderRevision(dir, revisions.head), await renderBase(dir, revisions.base)];
  const problems = conclude(await checkRendering(head, base));
  const diff = head.rendering && base.state !== 'broken' ? diffFleets(base.rendering, head.rendering) : undefined;
  // With nothing to compare with, any cluster may have changed.
  setClusters(diff?.clusters.changed ?? [...(head.rendering?.objects.keys() ?? [])]);
  await core.summary.addRaw(formatReview(diff, problems, SUMMARY_BYTES)).write();
  if (!isOn('comment') || !token) return;

  const isNews = !diff || !isEmpty(diff) || problems.some(isError);
  const comment = {
    marker: markerFor(dir),
    body: formatReview(diff, problems, COMMENT_BYTES),
    author: core.getInput('comment_author'),
    isNews,
  };
  const failure = await keepComment(getOctokit(token), { ...context.repo, issue_number: pull.number }, comment);
  if (failure) core.notice(`No comment was posted: ${failure}. The review is in the job summary.`);
}

async function checkAndPublish(git: Git): Promise<void> {
  const source = await git.commitOf('HEAD');
  const head = await renderRevision(dir, source);
  const result = await checkRendering(head, undefined);
  const problems = conclude(result);
  if (problems.length > 0) await core.summary.addRaw(formatReview(undefined, problems, SUMMARY_BYTES)).write();
  const sourceBranch = core.getInput('source_branch') || String(context.payload.repository?.default_branch ?? 'main');
  if (!head.rendering || !result.ok || !isOn('publish')) return;
  if (context.ref !== `refs/heads/${sourceBranch}`) {
    core.info('Nothing is published: this run is not on the source branch.');
    return;
  }
  const published = await publishRendering(git, head.rendering, { source, remote: 'origin', sourceBranch });
  core.info(describePublication(published));
  if (published.outcome !== 'published' || !published.commit) return;
  core.setOutput('commit', published.commit);
  setClusters(published.clusters);
}

try {
  setClusters([]);
  const git = await withToken(new Git(dir), context.serverUrl, token);
  const pull = context.payload.pull_request as PullRequest | undefined;
  await (pull ? reviewPullRequest(git, pull) : checkAndPublish(git));
} catch (error) {
  if (!(error instanceof UserError || error instanceof GitError)) throw error;
  annotate([
    error instanceof UserError
      ? error.toDiagnostic()
      : {
          severity: 'error',
          message: `Git failed: ${error.message}`,
          remedy: 'Check out the repo first, and give the token contents: read.',
        },
  ]);
  process.exitCode = 1;
}
