import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import logo from "../../build/icon.svg";
import { useAction } from "./lib/action";
import { leave, post } from "./lib/api";
import { desktop } from "./lib/desktop";
import { formatDay, formatTime } from "./lib/time";
import type { Status } from "./lib/types";
import { DoNotDisturbBanner } from "./screens/DoNotDisturb";
import { Feedback } from "./ui/Elsewhere";
import { Link } from "./ui/Link";
import { StoreBanner } from "./ui/StoreBanner";

function Leave({ status }: { status?: Status }): JSX.Element | null {
  const action = useAction();
  if (desktop) {
    const title = "Stop Assent (Ctrl+Q). Closing the window leaves it serving.";
    return (
      <button type="button" class="quiet" title={title} onClick={() => desktop?.Quit()}>
        Quit
      </button>
    );
  }
  return status?.signed_in && status.has_passkey ? (
    <button
      type="button"
      class="quiet"
      title="Signs this browser out. Your agents go on as before."
      onClick={() => action.run(() => leave("sign-out"))}
    >
      Sign out
    </button>
  ) : null;
}

function ClockBanner({ was }: { was: string }): JSX.Element {
  const action = useAction();
  return (
    <div class="banner danger" role="alert">
      This computer's clock has gone back from {formatDay(was)}, {formatTime(was)}, so every request is refused. Correct
      it, or, if it is right now, accept it. That ends agents' sessions and tokens.{" "}
      <button type="button" class="small" onClick={() => action.run(() => post("/owner/clock/accept"))}>
        The clock is right
      </button>
      <Feedback action={action} />
    </div>
  );
}

const hiddenKey = "assent.click-only-note-hidden";

/** The owner chose this mode, so it is told calmly and can be put away. Settings and the cards that it affects say it too. */
function ClickOnlyBanner(): JSX.Element | null {
  const [hidden, setHidden] = useState(localStorage.getItem(hiddenKey) !== null);
  const hide = (): void => {
    localStorage.setItem(hiddenKey, "yes");
    setHidden(true);
  };
  if (hidden) return null;
  return (
    <div class="banner plain dismissible">
      <p>
        Click-only mode: enough for coding agents, but not for purchases. <Link to="/settings">Add a passkey</Link>
      </p>
      <button type="button" class="quiet" aria-label="Hide this note" onClick={hide}>
        Hide
      </button>
    </div>
  );
}

function Banners({ status, offline }: { status?: Status; offline: boolean }): JSX.Element {
  return (
    <>
      {offline && (
        <p class="banner danger" role="alert">
          Assent is not answering, so nothing can be approved, and nothing is queued. This page will catch up when it is
          back.
        </p>
      )}
      {status?.signed_in && status.clock_was && <ClockBanner was={status.clock_was} />}
      {status?.signed_in && status.paused && (
        <p class="banner danger">
          Every agent is paused, and is refused without a prompt. <Link to="/agents">Resume</Link>
        </p>
      )}
      {status?.do_not_disturb && <DoNotDisturbBanner until={status.do_not_disturb.until} />}
      {status?.dev && (
        <p class="banner info">
          Dev server: for tests only. Scripts can approve its requests.{" "}
          {status.signed_in && <Link to="/playground">Playground</Link>}
        </p>
      )}
      {status?.signed_in && status.mode === "click_only" && <ClickOnlyBanner />}
    </>
  );
}

interface Props {
  status?: Status;
  offline?: boolean;
  fault?: string;
  waiting?: number;
  children?: ComponentChildren;
}

/** What surrounds every screen. */
export function Frame({ status, offline = false, fault, waiting = 0, children }: Props): JSX.Element {
  return (
    <>
      <header class="top">
        <div class="bar">
          <h1>
            <img src={logo} alt="" width={26} height={26} />
            Assent
          </h1>
          {status?.signed_in && (
            <nav aria-label="Pages">
              <Link to="/">Inbox{waiting > 0 && <span class="count">{waiting}</span>}</Link>
              <Link to="/rules">Rules</Link>
              <Link to="/agents">Agents</Link>
              <Link to="/secrets">Secrets</Link>
              <Link to="/activity">Activity</Link>
              <Link to="/settings">Settings</Link>
            </nav>
          )}
          {(status || fault) && <Leave status={status} />}
        </div>
        {fault && <StoreBanner fault={fault} />}
        <Banners status={status} offline={offline} />
        <p class="spoken" role="status">
          {waiting > 0 && `${waiting} waiting for your answer`}
        </p>
      </header>
      <main>{children}</main>
    </>
  );
}
