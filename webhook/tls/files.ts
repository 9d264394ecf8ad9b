import { readFile } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import type { CertificateProvider } from './provider.js';

export function certificateFiles(certFile: string, keyFile: string): CertificateProvider {
  return {
    seconds: 1,
    async current() {
      const pair = { cert: await readFile(certFile, 'utf8'), key: await readFile(keyFile, 'utf8') };
      // Throws while only one of the two has been replaced.
      createSecureContext(pair);
      return pair;
    },
  };
}
