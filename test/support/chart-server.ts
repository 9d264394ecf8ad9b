import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { scratch, writeFiles } from './files.js';
import { chart, showing } from './releases.js';

const digestOf = (bytes) => `sha256:${createHash('sha256').update(bytes).digest('hex')}`;

/** On loopback: a repository that Helm itself packs and indexes, and a stand-in for a registry with the same charts. */
export async function startChartServer({ password } = {}) {
  const [folder, registry, tags] = [scratch(), new Map(), []];
  const server = createServer((request, response) => {
    if (password && request.headers.authorization !== `Basic ${btoa(`user:${password}`)}`)
      return response.writeHead(401, { 'www-authenticate': 'Basic' }).end();
    const file = join(folder, request.url);
    const body = request.url.startsWith('/v2/charts/web/tags/list')
      ? JSON.stringify({ tags })
      : (registry.get(request.url.split('/').at(-1)) ?? (existsSync(file) && readFileSync(file)));
    if (!body) return response.writeHead(404).end();
    const type = request.url.includes('/manifests/')
      ? 'application/vnd.oci.image.manifest.v1+json'
      : 'application/octet-stream';
    response
      .writeHead(200, {
        'content-type': type,
        'content-length': Buffer.byteLength(body),
        'docker-content-digest': digestOf(body),
      })
      .end(body);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  const stored = (mediaType, bytes) => (
    registry.set(digestOf(bytes), bytes),
    { mediaType, digest: digestOf(bytes), size: Buffer.byteLength(bytes) }
  );
  return {
    folder,
    url: `http://${host}`,
    oci: `oci://${host}/charts`,
    stop: () => server.close().closeAllConnections(),
    /** Gives its digest in the registry. */
    publish(version) {
      const dir = writeFiles(
        chart({ 'a.yaml': showing('version: {{ .Chart.Version }}', '{{ .Release.Name }}') }, { version }),
      );
      for (const args of [
        ['package', join(dir, 'chart')],
        ['repo', 'index', '.'],
      ])
        execFileSync('helm', args, { cwd: folder, env: { PATH: process.env.PATH, HOME: dir } });
      const manifest = JSON.stringify({
        schemaVersion: 2,
        config: stored('application/vnd.cncf.helm.config.v1+json', JSON.stringify({ name: 'web', version })),
        layers: [
          stored(
            'application/vnd.cncf.helm.chart.content.v1.tar+gzip',
            readFileSync(join(folder, `web-${version}.tgz`)),
          ),
        ],
      });
      registry.set(version, manifest);
      tags.push(version);
      return stored('', manifest).digest;
    },
  };
}
