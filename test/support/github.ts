import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import express from 'express';
import YAML from 'yaml';
import { writeFiles } from './files.js';
import { GIT_ENV } from './tools.js';

// Neither GitHub nor its runner can run here, so these stand in for them.

export const BOT = 'github-actions[bot]';
export const TOKEN = 'token-for-tests';

/** The comment API. `refusals` are answers to give first, each `[method, status, headers]`. */
export async function startGitHub({ comments = [], refusals = [], readOnly = false } = {}) {
  const writes = [];
  const app = express().use(express.json({ limit: '1mb' }), (request, response, next) => {
    if (request.headers.authorization !== `token ${TOKEN}`) return response.sendStatus(401);
    if (refusals[0]?.[0] === request.method) {
      const [, status, headers = {}] = refusals.shift();
      return response.status(status).set(headers).json({ message: 'refused' });
    }
    if (request.path === '/user' || (readOnly && request.method !== 'GET'))
      return response.status(403).json({ message: 'Resource not accessible by integration' });
    if (request.body?.body.length > 65_536) return response.sendStatus(422);
    if (request.method !== 'GET') writes.push(request.method);
    next();
  });
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  app.get('/repos/acme/fleet/issues/7/comments', (request, response) => {
    const [page, size] = [Number(request.query.page ?? 1), Number(request.query.per_page ?? 30)];
    if (page * size < comments.length)
      response.links({ next: `${url}${request.path}?per_page=${size}&page=${page + 1}` });
    response.json(comments.slice((page - 1) * size, page * size));
  });
  app.post('/repos/acme/fleet/issues/7/comments', ({ body }, response) => {
    comments.push({ id: comments.length, user: { login: BOT }, ...body });
    response.status(201).json(comments.at(-1));
  });
  app.patch('/repos/acme/fleet/issues/comments/:id', ({ body, params }, response) =>
    response.json(Object.assign(comments[params.id], body)),
  );
  return { url, comments, writes, close: () => server.close() };
}

const bash = (script, options) =>
  new Promise((done) =>
    execFile('bash', ['--noprofile', '--norc', '-eo', 'pipefail', '-c', script], options, (error, stdout, stderr) =>
      done({ status: error?.code ?? 0, log: stdout + stderr }),
    ),
  );

/** Runs the steps of action.yml in a checkout. */
export async function runAction(
  workspace,
  { event, name = 'push', ref = 'refs/pull/7/merge', sha, api, inputs = {}, actionPath = resolve('.') },
) {
  const action = YAML.parse(readFileSync(join(actionPath, 'action.yml'), 'utf8'));
  const temp = writeFiles({
    event: JSON.stringify({ repository: { default_branch: 'main' }, ...event }),
    output: '',
    summary: '',
  });
  const context = { 'github.token': TOKEN, 'github.action_path': actionPath };
  const fill = (text) => text.replace(/\$\{\{ (\S+) \}\}/g, (_, name) => context[name] ?? '');
  for (const [name, input] of Object.entries(action.inputs))
    context[`inputs.${name}`] = inputs[name] ?? fill(input.default);
  const runner = {
    PATH: GIT_ENV.PATH,
    GIT_CONFIG_GLOBAL: GIT_ENV.GIT_CONFIG_GLOBAL,
    GIT_CONFIG_SYSTEM: GIT_ENV.GIT_CONFIG_SYSTEM,
    GITHUB_ACTION_PATH: actionPath,
    GITHUB_EVENT_PATH: join(temp, 'event'),
    GITHUB_PATH: join(temp, 'path'),
    RUNNER_TEMP: temp,
    GITHUB_OUTPUT: join(temp, 'output'),
    GITHUB_STEP_SUMMARY: join(temp, 'summary'),
    GITHUB_REPOSITORY: 'acme/fleet',
    GITHUB_EVENT_NAME: name,
    GITHUB_REF: ref,
    GITHUB_SHA: sha,
    GITHUB_API_URL: api.url,
    GITHUB_SERVER_URL: api.serverUrl ?? api.url,
  };
  let [status, log] = [0, ''];
  for (const step of action.runs.steps) {
    if (status !== 0) break;
    const env = {
      ...runner,
      ...Object.fromEntries(Object.entries(step.env ?? {}).map(([name, value]) => [name, fill(value)])),
    };
    const result = await bash(fill(step.run), { cwd: fill(step['working-directory'] ?? '') || workspace, env });
    [status, log] = [result.status, log + result.log];
    for (const [, name, , value] of readFileSync(runner.GITHUB_OUTPUT, 'utf8').matchAll(
      /^(\w+)<<(\S+)\n([^]*?)\n\2$/gm,
    ))
      context[`steps.${step.id}.outputs.${name}`] = value;
  }
  const outputs = Object.fromEntries(Object.entries(action.outputs).map(([name, { value }]) => [name, fill(value)]));
  return { status, log, outputs, summary: readFileSync(runner.GITHUB_STEP_SUMMARY, 'utf8') };
}
