import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";

/** Has a server listen on loopback, and returns its port. By default the system chooses that. */
export async function listen(server, port = 0) {
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server.address().port;
}

/**
 * Returns a loopback port that no other test gets while this process lives, even when nothing listens on it.
 * It is below those that systems hand out, and is reserved by a UDP socket of the same number, as in app/testkit/port.go.
 */
export async function reservePort() {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(20_000, 32_000);
    const reservation = createSocket("udp4").unref();
    try {
      await once(reservation.bind(port, "127.0.0.1"), "listening");
      const probe = createServer();
      await listen(probe, port);
      await once(probe.close(), "close");
      return port;
    } catch (error) {
      reservation.close();
      if (error.code !== "EADDRINUSE") throw error;
    }
  }
  throw new Error("no port is free");
}
