import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Action, useAction } from "../lib/action";
import { openInBrowser, post } from "../lib/api";
import { useStatus } from "../lib/status";
import { Copyable } from "./Copyable";
import { Link } from "./Link";
import { Failure, Notice } from "./Notice";

// Passkeys work only in a browser, so from the window these steps go on in the system's.

function InBrowser({ link }: { link?: string }): JSX.Element | null {
  if (!link) return null;
  return (
    <Notice>
      <p role="status">Continue in your browser; this window will follow. If none opened, use this link:</p>
      <Copyable text={link} label="the link" />
    </Notice>
  );
}

/** What came of an action, if that needs saying. */
export function Feedback({ action }: { action: Action }): JSX.Element {
  return (
    <>
      <InBrowser link={action.link} />
      <Failure error={action.error} />
    </>
  );
}

interface ButtonProps {
  label: string;
  primary?: boolean;
  quiet?: boolean;
}

export function Opener({ label, primary, quiet, open }: ButtonProps & { open(): Promise<string> }): JSX.Element {
  const action = useAction();
  const [link, setLink] = useState<string>();
  return (
    <>
      <button
        type="button"
        class={primary ? "primary" : quiet ? "quiet" : ""}
        onClick={() => action.run(() => open().then(setLink))}
      >
        {label}
      </button>
      <InBrowser link={link} />
      <Failure error={action.error} />
    </>
  );
}

export function OpenInBrowser({ path, ...button }: ButtonProps & { path: string }): JSX.Element {
  return <Opener {...button} open={() => openInBrowser(path)} />;
}

function PrintLink({ label, primary }: ButtonProps): JSX.Element {
  const action = useAction();
  const [printed, setPrinted] = useState(false);
  const print = (): Promise<void> => action.run(() => post("/owner/setup/link").then(() => setPrinted(true)));
  return (
    <>
      <button type="button" class={primary ? "primary" : ""} onClick={print}>
        {label}
      </button>
      {printed && (
        <Notice>
          <p role="status">Open the one-time link that Assent has just printed in the terminal where it runs.</p>
        </Notice>
      )}
      <Failure error={action.error} />
    </>
  );
}

/** Leads an owner who has no passkey on this computer to one, by the way that this surface and mode allow. */
export function GetPasskey(button: ButtonProps): JSX.Element {
  const { mode, surface, desktop, has_passkey } = useStatus();
  if (mode === "passkey" && !has_passkey) {
    const label = "Use the recovery code";
    if (surface === "window") return <OpenInBrowser path="/recover" label={label} />;
    return (
      <Link to="/recover" class="button">
        {label}
      </Link>
    );
  }
  if (surface === "window") {
    return <Opener {...button} open={async () => (await post<{ link: string }>("/owner/setup/link")).link} />;
  }
  return desktop ? <p>Open Assent's window to do this.</p> : <PrintLink {...button} />;
}
