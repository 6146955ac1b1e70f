import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { keepSession, post } from "../lib/api";
import { useStatus } from "../lib/status";
import type { SignedIn } from "../lib/types";
import { GetPasskey } from "../ui/Elsewhere";
import { Link } from "../ui/Link";
import { Failure } from "../ui/Notice";
import { Panel } from "../ui/Panel";

/** What a browser sees when it is not the owner's, at whatever address. */
export function SignIn(): JSX.Element {
  const { mode, has_passkey, passkey_here, surface, desktop } = useStatus();
  const action = useAction();
  const signIn = async (): Promise<void> => keepSession((await post<SignedIn>("/owner/sign-in")).session);

  if (passkey_here) {
    return (
      <Panel icon="key" title="Sign in">
        <p>Only the owner can see and answer requests.</p>
        <button type="button" class="primary" disabled={action.busy} onClick={() => action.run(signIn)}>
          Sign in with a passkey
        </button>
        <Failure error={action.error} />
        <Link to="/recover">I lost my passkey</Link>
      </Panel>
    );
  }
  if (surface === "phone") {
    return (
      <Panel icon="phone" title="This phone is not paired">
        <p>On your computer, open Assent's Settings, choose “Pair a phone”, and scan the code.</p>
      </Panel>
    );
  }
  if (has_passkey) {
    return (
      <Panel icon="phone" title="Your passkey is on your phone">
        <p>To sign in here, add one on this computer. Your phone confirms it.</p>
        <GetPasskey label="Add a passkey on this computer" primary />
        <Link to="/recover">I lost my phone</Link>
      </Panel>
    );
  }
  if (mode === "passkey") {
    return (
      <Panel icon="key" title="No passkey is left">
        <p>The recovery code enrols a new one.</p>
        <GetPasskey label="Set up a passkey" />
      </Panel>
    );
  }
  if (desktop) {
    return (
      <Panel icon="info" title="Answer in Assent's window">
        <p>A browser can sign in only with a passkey. You can create one from the window.</p>
      </Panel>
    );
  }
  return (
    <Panel icon="shield" title={mode === "setup" ? "Assent has no owner yet" : "This browser is not signed in"}>
      <p>A one-time link, printed in the terminal where Assent runs, lets you in.</p>
      <GetPasskey label="Print the link there" primary />
    </Panel>
  );
}
