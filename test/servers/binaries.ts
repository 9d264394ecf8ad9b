import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

const TOOLS = 'test/servers/tools/kubernetes';
const PACKAGES = {
  etcd: 'go.etcd.io/etcd/server/v3',
  'kube-apiserver': 'k8s.io/kubernetes/cmd/kube-apiserver',
  kubectl: 'k8s.io/kubernetes/cmd/kubectl',
};

function buildOnce() {
  const modules = readFileSync(join(TOOLS, 'go.mod'), 'utf8');
  const hash = createHash('sha256').update(modules).digest('hex').slice(0, 12);
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'fleetmoor', hash);
  const version = /k8s\.io\/kubernetes (v\S+)/.exec(modules)[1];
  for (const [name, source] of Object.entries(PACKAGES).filter(([binary]) => !existsSync(join(cache, binary)))) {
    console.log(`Building ${name} into ${cache}; the first time takes minutes.`);
    const args = [
      'build',
      `-ldflags=-X k8s.io/component-base/version.gitVersion=${version}`,
      '-o',
      join(cache, `${name}.part`),
      source,
    ];
    execFileSync('go', args, { cwd: TOOLS, stdio: 'inherit', env: { ...process.env, CGO_ENABLED: '0' } });
    renameSync(join(cache, `${name}.part`), join(cache, name));
  }
  return cache;
}

export default function setup() {
  process.env.PATH = `${process.env.KUBEBUILDER_ASSETS ?? buildOnce()}${delimiter}${process.env.PATH}`;
}
