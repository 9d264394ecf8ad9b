import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { scratch } from './files.js';
import { git, GIT_ENV } from './tools.js';

/** A bare repo behind Git's own HTTP backend, on loopback. */
export async function startGitServer({ token } = {}) {
  const root = scratch();
  const bare = join(root, 'fleet.git');
  git(root, 'init', '--quiet', '--bare', '--initial-branch=main', bare);
  for (const key of ['uploadpack.allowFilter', 'http.receivepack']) git(bare, 'config', key, 'true');
  const remote = { bare, isDown: false };
  const server = createServer(async (request, response) => {
    if (remote.isDown) return request.socket.destroy();
    if (request.rawHeaders.filter((name) => /^authorization$/i.test(name)).length > 1)
      return response.writeHead(400).end();
    const password = Buffer.from(request.headers.authorization?.slice('Basic '.length) ?? '', 'base64')
      .toString()
      .split(':')[1];
    if (token && password !== token) return response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
    const [path, query = ''] = request.url.split('?');
    const { 'content-type': type, 'content-encoding': encoding, 'git-protocol': protocol } = request.headers;
    const env = {
      ...GIT_ENV,
      GIT_PROJECT_ROOT: root,
      GIT_HTTP_EXPORT_ALL: '1',
      PATH_INFO: path,
      QUERY_STRING: query,
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: type,
      HTTP_CONTENT_ENCODING: encoding,
      GIT_PROTOCOL: protocol,
    };
    const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
    request.pipe(backend.stdin.on('error', () => {}));
    const output = await buffer(backend.stdout);
    const split = output.indexOf('\r\n\r\n');
    const headers = Object.fromEntries(
      output
        .toString('latin1', 0, split)
        .split('\r\n')
        .map((line) => line.split(': ')),
    );
    response.writeHead(parseInt(headers.Status ?? '200'), headers).end(output.subarray(split + 4));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(remote, { url: `http://127.0.0.1:${server.address().port}/fleet.git` });
}
