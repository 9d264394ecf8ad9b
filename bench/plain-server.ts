import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import express from 'express';

// What the guard is measured against: it parses a review and allows it.
const [port, cert = '', key = ''] = process.argv.slice(2);
const app = express().get('/readyz', (_, response) => void response.end());
app.post('/validate', express.json(), ({ body }: { body: { request: { uid: string } } }, response) => {
  response.json({
    apiVersion: 'admission.k8s.io/v1',
    kind: 'AdmissionReview',
    response: { uid: body.request.uid, allowed: true },
  });
});
createServer({ cert: readFileSync(cert), key: readFileSync(key) }, app).listen(Number(port), '127.0.0.1');
