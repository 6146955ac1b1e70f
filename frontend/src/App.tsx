import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Frame } from "./Frame";
import { keepDevLink } from "./lib/dev";
import { followServer, refresh, useLive } from "./lib/live";
import { usePath } from "./lib/route";
import { StatusContext } from "./lib/status";
import { syncClock } from "./lib/time";
import type { InboxData, Status } from "./lib/types";
import { startWorker } from "./phone/push";
import { Activity } from "./screens/Activity";
import { Agents } from "./screens/Agents";
import { DevSignIn, PlaygroundPage } from "./screens/DevEntry";
import { DeviceCode } from "./screens/DeviceCode";
import { Pair, Recover, Setup } from "./screens/Enrol";
import { Inbox } from "./screens/Inbox";
import { RequestPage } from "./screens/RequestPage";
import { RulePage } from "./screens/RulePage";
import { Rules } from "./screens/Rules";
import { Settings } from "./screens/Settings";
import { SignIn } from "./screens/SignIn";
import { Waiting } from "./screens/Waiting";
import { ConfirmPasskey } from "./screens/Welcome";
import { Secrets } from "./secrets/Secrets";
import { PassphraseDialog } from "./ui/PassphraseDialog";
import { storeFault } from "./ui/StoreBanner";

const retryMs = 1000;

const pages: Record<string, () => JSX.Element> = {
  "/rules": Rules,
  "/agents": Agents,
  "/secrets": Secrets,
  "/activity": Activity,
  "/settings": Settings,
};

function OwnerScreen({ path, inbox }: { path: string; inbox?: InboxData }): JSX.Element {
  const requestId = /^\/approve\/([^/]+)$/.exec(path)?.[1];
  if (requestId) return <RequestPage id={requestId} />;
  if (path === "/device") return <DeviceCode inbox={inbox} />;
  if (path.startsWith("/rules/")) return <RulePage key={path} path={path} />;
  const Page = pages[path];
  return Page ? <Page /> : <Inbox inbox={inbox} />;
}

/** Keeps the page in step with the server, and with the session that a dev server's link carries. */
function useServer(fragment: string): { status?: Status; offline: boolean; fault?: string } {
  const { data: status, error } = useLive<Status>("/owner/status");
  if (status) syncClock(status);
  useEffect(() => (status?.signed_in ? followServer() : undefined), [status?.signed_in]);
  useEffect(() => {
    const timer = error && setTimeout(refresh, retryMs);
    return () => clearTimeout(timer);
  }, [error]);
  useEffect(() => {
    // Only on a dev server: elsewhere any web page could sign the owner out with a link.
    if (!status?.dev || !fragment.startsWith("dev=")) return;
    keepDevLink(fragment);
    refresh();
  }, [status?.dev, fragment]);
  useEffect(() => {
    // Without it a phone still works, but has no page of its own for when the computer is out of reach.
    if (status?.surface === "phone" && "serviceWorker" in navigator) startWorker().catch(() => undefined);
  }, [status?.surface]);
  return { status, offline: Boolean(error), fault: storeFault(error) };
}

export function App({ fragment }: { fragment: string }): JSX.Element {
  const path = usePath();
  const { status, offline, fault } = useServer(fragment);
  const inbox = useLive<InboxData>(status?.signed_in ? "/owner/inbox" : undefined).data;
  useEffect(() => {
    document.title = inbox?.total ? `(${inbox.total}) Assent` : "Assent";
  }, [inbox?.total]);
  if (fault) return <Frame fault={fault} />;
  if (!status) return <Frame offline={offline} />;

  const screen = (): JSX.Element | JSX.Element[] => {
    if (path === "/pair" && fragment) return <Pair invitation={fragment} />;
    if (status.candidates) return status.candidates.map((one) => <ConfirmPasskey key={one.id} candidate={one} />);
    if (path === "/setup" && fragment) return <Setup token={fragment} />;
    if (path === "/recover") return <Recover />;
    const ticket = /^\/continue\/([\w.-]+)$/.exec(path)?.[1];
    if (ticket) return <Waiting ticket={ticket} />;
    if (!status.signed_in) return status.dev && status.mode !== "passkey" ? <DevSignIn /> : <SignIn />;
    return status.dev && path === "/playground" ? <PlaygroundPage /> : <OwnerScreen path={path} inbox={inbox} />;
  };
  return (
    <StatusContext.Provider value={status}>
      <Frame status={status} offline={offline} waiting={inbox?.total}>
        {screen()}
      </Frame>
      <PassphraseDialog />
    </StatusContext.Provider>
  );
}
