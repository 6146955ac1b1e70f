// The service worker. It shows pushed notifications and acts on their buttons. It caches nothing and queues nothing.
export {};

declare const self: ServiceWorkerGlobalScope;

/** pushPayload in approver/internal/notify/push.go. */
interface Pushed {
  request_id: string;
  title: string;
  body: string;
  settled?: boolean;
  halt?: boolean;
  digest?: string;
  subscription_id?: string;
  action_token?: string;
}

const buttons = [
  { action: "deny", title: "Deny" },
  { action: "approve", title: "Approve" },
];

function show(pushed: Pushed): Promise<void> {
  const { request_id, title, body, settled, action_token } = pushed;
  const actions = action_token ? buttons : [];
  const options = { body, tag: request_id || "test", icon: "/icon.png", data: pushed, silent: settled, actions };
  const ofHalts = pushed.halt && { tag: "halts", renotify: true }; // each replaces the last, and is still heard
  return self.registration.showNotification(title, { ...options, ...ofHalts });
}

/** A push service keeps no order, so an alert may come after its outcome. Each push has to show something. */
async function receive(pushed: Pushed): Promise<void> {
  const earlier = pushed.request_id ? await self.registration.getNotifications({ tag: pushed.request_id }) : [];
  await show(earlier.find(({ data }) => data?.settled)?.data ?? pushed);
}

let lastPush = Promise.resolve();

async function answer(pushed: Pushed, approve: boolean): Promise<void> {
  const { request_id, digest, subscription_id, action_token } = pushed;
  const problem = await fetch("/owner/push/answer", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ request_id, digest, subscription_id, action_token, approve }),
    signal: AbortSignal.timeout(10_000),
  })
    .then(async (response) => (response.ok ? "" : `Assent says: ${(await response.json()).error_description}.`))
    .catch(() => "Your computer did not answer. Nothing is queued; open the card to see how the request stands.");
  if (problem) await show({ request_id, title: "Your answer was not confirmed", body: problem });
}

async function openCard({ request_id }: Pushed): Promise<void> {
  const path = request_id ? `/approve/${encodeURIComponent(request_id)}` : "/";
  const [open] = await self.clients.matchAll({ type: "window" });
  await ((await open?.navigate(path).catch(() => null))?.focus() ?? self.clients.openWindow(path));
}

const unreachable = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Assent</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<meta http-equiv="refresh" content="5"><body style="font: 1.05rem/1.5 system-ui; margin: 30vh auto; padding: 0 1.5rem; max-width: 26rem">
<main><h1>Assent is not answering</h1><p>Your computer may be asleep or out of reach. Nothing can be approved until it is back,
and nothing is queued. This page keeps trying.</p></main>`;

async function loadPage(path: string): Promise<Response> {
  const response = await fetch(path, { signal: AbortSignal.timeout(8000) }).catch(() => undefined);
  if (response && response.status < 500) return response;
  return new Response(unreachable, {
    status: 503,
    headers: { "Content-Type": "text/html", "X-Frame-Options": "DENY" },
  });
}

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("push", (event) => {
  const next = (): Promise<void> => receive(event.data?.json());
  lastPush = lastPush.then(next, next); // one at a time, so that each sees what the last has shown
  event.waitUntil(lastPush);
});

self.addEventListener("notificationclick", (event) => {
  const { action, notification } = event;
  notification.close();
  const isButton = buttons.some((button) => button.action === action);
  event.waitUntil(isButton ? answer(notification.data, action === "approve") : openCard(notification.data));
});

self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  const isOwnPage = /^\/(approve\/[\w-]+|rules|agents|activity|settings)?$/.test(pathname);
  if (event.request.destination === "document" && isOwnPage) event.respondWith(loadPage(pathname));
});
