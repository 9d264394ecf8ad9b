import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../support/files.js';
import { run } from './network.js';

/** Without an issuer it is a root. With `names` it is a leaf, and else an authority. */
export function certificate(subject, issuer, names) {
  const dir = scratch();
  const [keyFile, certFile] = [join(dir, 'key.pem'), join(dir, 'cert.pem')];
  const extensions = names
    ? ['basicConstraints=CA:FALSE', `subjectAltName=${names.map((name) => `DNS:${name}`).join(',')}`]
    : ['basicConstraints=critical,CA:TRUE', 'keyUsage=critical,keyCertSign,digitalSignature'];
  run('openssl', [
    ...['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', '-subj', `/O=${subject}`],
    ...['-keyout', keyFile, '-out', certFile],
    ...(issuer ? ['-CA', issuer.certFile, '-CAkey', issuer.keyFile] : []),
    ...extensions.flatMap((extension) => ['-addext', extension]),
  ]);
  return { keyFile, certFile, key: readFileSync(keyFile, 'utf8'), cert: readFileSync(certFile, 'utf8') };
}
