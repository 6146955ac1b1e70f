import { base64URLStringToBuffer, bufferToBase64URLString } from "@simplewebauthn/browser";
import { post } from "../lib/api";

export const canPush = "serviceWorker" in navigator && "PushManager" in window;

export function startWorker(): Promise<ServiceWorkerRegistration> {
  return navigator.serviceWorker.register("/sw.js").then(() => navigator.serviceWorker.ready);
}

/** Returns the id that the server would know this browser's subscription by, if it has one. */
export async function ownSubscription(): Promise<string | undefined> {
  const registration = canPush ? await navigator.serviceWorker.getRegistration() : undefined;
  const endpoint = (await registration?.pushManager.getSubscription())?.endpoint;
  return endpoint && bufferToBase64URLString(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(endpoint)));
}

export async function subscribe(serverKey: string, name: string): Promise<void> {
  if ((await Notification.requestPermission()) !== "granted")
    throw new Error("This browser does not let Assent notify. Allow it in the site's settings.");
  const { pushManager } = await startWorker();
  await (await pushManager.getSubscription())?.unsubscribe(); // it may be dead, or for another server's key
  const subscription = await pushManager
    .subscribe({ userVisibleOnly: true, applicationServerKey: base64URLStringToBuffer(serverKey) })
    .catch((error: Error) => {
      throw new Error(`The browser's push service, which needs the internet, refused: ${error.message}`);
    });
  const { endpoint, keys } = subscription.toJSON();
  await post("/owner/push", { name, subscription: { endpoint, keys } });
}
