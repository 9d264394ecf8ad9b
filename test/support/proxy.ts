import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';

/** A CONNECT proxy on loopback, to which every name means loopback. It answers with `status`, or not at all if that is 0. */
export async function startProxy(status = 200) {
  const proxy = { tunnels: 0 };
  const server = createServer().on('connect', ({ url }, socket) => {
    proxy.tunnels++;
    socket.unref().on('error', () => {});
    if (status !== 200) return status && socket.end(`HTTP/1.1 ${status} No\r\n\r\n`);
    const upstream = connect(Number(url.split(':').at(-1)), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(upstream).pipe(socket);
    });
    upstream.unref().on('error', () => socket.end('HTTP/1.1 502 No\r\n\r\n'));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}` });
}
