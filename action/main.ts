import { posix } from 'node:path';
import * as core from '@actions/core';
import { context, getOctokit } from '@actions/github';
import { unique } from '../src/base/collections.js';
import { type Diagnostic, isError, UserError } from '../src/base/diagnostics.js';
import { repoFolderOf } from '../src/base/git/repo-folder.js';
import type { Git } from '../src/base/git/run.js';
import { MEBIBYTE } from '../src/base/limits.js';
import { publish } from '../src/deliver/publish.js';
import { ORIGIN } from '../src/deliver/request.js';
import { rollout, type RolloutOptions, type RolloutResult } from '../src/deliver/rollout/rollout.js';
import type { Standing } from '../src/deliver/rollout/standing.js';
import { defaultSourceBranch } from '../src/deliver/source-branch.js';
import { headline, tally } from '../src/present/findings.js';
import { block } from '../src/present/markdown.js';
import { formatPublication, publicationMarkdown } from '../src/present/publication.js';
import { formatReview } from '../src/present/review-markdown.js';
import { formatRollout } from '../src/present/rollout.js';
import { renderRevision } from '../src/render/revisions.js';
import { renderBase } from '../src/review/base.js';
import { diffFleets, type FleetDiff, isEmpty } from '../src/review/diff/diff.js';
import type { Finding } from '../src/review/finding.js';
import { checkRendering, type CheckResult } from '../src/review/review.js';
import { COMMENT_BYTES, commentMarker, keepComment } from './comment.js';
import {
  type MergeGroup,
  ofBranch,
  ofMergeGroup,
  ofPullRequest,
  type PullRequest,
  type Revisions,
} from './revisions.js';
import { shareToken } from './token.js';

interface Review {
  readonly diff?: FleetDiff;
  readonly problems: readonly (Diagnostic | Finding)[];
  readonly clusters: readonly string[];
  /** What a staged change would queue behind. */
  readonly running?: Standing;
}

const SUMMARY_BYTES = MEBIBYTE - 1024;
/** GitHub shows ten of each severity for a step. */
const MOST_ANNOTATIONS = 10;
const REQUEST_SECONDS = 15;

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

function conclude(result: Pick<CheckResult, 'ok' | 'diagnostics' | 'findings'>): (Diagnostic | Finding)[] {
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

function rolloutOptions(sourceBranch = core.getInput('source_branch') || undefined): RolloutOptions {
  return { remote: ORIGIN, sourceBranch, timeout: REQUEST_SECONDS };
}

async function runningRollout(): Promise<Standing> {
  const result = await rollout(dir, { verb: 'show' }, rolloutOptions());
  for (const { message } of result.diagnostics) core.notice(`The running rollout cannot be shown: ${message}`);
  return result;
}

async function review(revisions: Revisions): Promise<Review> {
  const head = await renderRevision(dir, revisions.head);
  const present = { commit: revisions.head, fleet: head.attempt?.fleet };
  const base = revisions.base === undefined ? undefined : await renderBase(dir, revisions.base, present, ORIGIN);
  const problems = conclude(await checkRendering(head, base));
  const diff =
    head.rendering && base && base.state !== 'broken' ? diffFleets(base.rendering, head.rendering) : undefined;
  const running = diff?.rollout?.steps.length ? await runningRollout() : undefined;
  if (base || problems.length > 0)
    await core.summary.addRaw(formatReview(diff, problems, SUMMARY_BYTES, running)).write();
  // With nothing to compare with, any cluster may have changed.
  return { diff, problems, running, clusters: diff?.clusters.changed ?? [...(head.rendering?.objects.keys() ?? [])] };
}

async function reviewPullRequest(git: Git, pull: PullRequest): Promise<void> {
  const { diff, problems, clusters, running } = await review(await ofPullRequest(git, pull));
  setClusters(clusters);
  if (!isOn('comment') || !token) return;

  const comment = {
    marker: commentMarker(dir),
    body: formatReview(diff, problems, COMMENT_BYTES, running),
    author: core.getInput('comment_author'),
    isNews: !diff || !isEmpty(diff) || problems.some(isError),
  };
  const failure = await keepComment(getOctokit(token), { ...context.repo, issue_number: pull.number }, comment);
  if (failure) core.notice(`No comment was posted: ${failure}. The review is in the job summary.`);
}

async function reviewMergeGroup(git: Git, group: MergeGroup): Promise<void> {
  setClusters((await review(await ofMergeGroup(git, group))).clusters);
}

async function checkAndPublish(sourceBranch: string): Promise<void> {
  const published = await publish(dir, { ref: 'HEAD', remote: ORIGIN, sourceBranch, allRules: true });
  conclude(published);
  core.info(formatPublication(published).trimEnd());
  await core.summary.addRaw(publicationMarkdown(published, SUMMARY_BYTES)).write();
  const isPushed = published.outcome === 'published' || published.outcome === 'failover-only';
  const isAdvancing = core.getInput('advance').toLowerCase() === 'true' && published.rollout;
  const step = isAdvancing ? await advanceRollout(sourceBranch) : undefined;
  const commit = step?.commit ?? (isPushed ? published.commit : undefined);
  if (commit) core.setOutput('commit', commit);
  setClusters(unique([...published.clusters, ...(step?.changed ?? [])]).sort());
}

async function advanceRollout(sourceBranch: string): Promise<RolloutResult> {
  const result = await rollout(dir, { verb: 'advance' }, rolloutOptions(sourceBranch));
  conclude(result);
  const text = formatRollout(result).trimEnd();
  core.info(text);
  await core.summary.addRaw(`### Rollout\n\n${block(text.split('\n'), 'text')}\n`).write();
  return result;
}

/** An event's name decides nothing, as users may start the Action with any. Its ref and the checkout do. */
async function run(): Promise<void> {
  const { git } = repoFolderOf(dir);
  await shareToken(git, context.serverUrl, token);
  const { pull_request: pull, merge_group: group, repository } = context.payload;
  if (pull) return reviewPullRequest(git, pull as PullRequest);
  if (group) return reviewMergeGroup(git, group as MergeGroup);

  // A schedule's payload may name no repository.
  const named = core.getInput('source_branch') || (repository?.default_branch as string | undefined);
  const sourceBranch = named ?? (await defaultSourceBranch(git));
  const isOnSource = context.ref === `refs/heads/${sourceBranch}`;
  if (isOnSource && isOn('publish')) return checkAndPublish(sourceBranch);
  const head = await git.commitOf('HEAD');
  await review(isOnSource && head === context.sha ? { head } : await ofBranch(git, sourceBranch));
  if (isOn('publish')) core.info('Nothing is published: this run is not on the source branch.');
}

try {
  setClusters([]);
  await run();
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  annotate([error.toDiagnostic()]);
  process.exitCode = 1;
}
