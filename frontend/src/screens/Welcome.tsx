import type { JSX } from "preact";
import { ArmedButton } from "../card/ArmedButton";
import { useAction } from "../lib/action";
import { keepSession, post } from "../lib/api";
import { useStatus } from "../lib/status";
import type { Candidate, SignedIn } from "../lib/types";
import { Invite } from "../phone/Invite";
import { Feedback, GetPasskey } from "../ui/Elsewhere";
import { Failure } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Untrusted } from "../ui/Untrusted";

export function Introduction(): JSX.Element {
  return (
    <>
      <p>Your coding agents ask here before they do anything risky. You see exactly what, and you decide.</p>
      <p>
        A click answers everyday requests. A <strong>passkey</strong> answers those that matter, such as a force-push or
        a purchase, because an agent cannot supply your fingerprint, face or PIN.
      </p>
    </>
  );
}

interface ClickOnlyProps {
  label: string;
  setupToken?: string;
  onChosen?(): void;
}

export function ChooseClickOnly({ label, setupToken, onChosen }: ClickOnlyProps): JSX.Element {
  const action = useAction();
  const choose = async (): Promise<void> => {
    keepSession((await post<SignedIn>("/owner/setup/click-only", { setup_token: setupToken })).session);
    onChosen?.();
  };
  return (
    <div class="aside">
      <button type="button" onClick={() => action.run(choose)}>
        {label}
      </button>
      <p class="muted">
        A dangerous command then takes a second click, and a purchase cannot be approved. You can add a passkey later.
      </p>
      <Failure error={action.error} />
    </div>
  );
}

/** The window's first screen. */
export function Welcome(): JSX.Element {
  const { phones } = useStatus();
  return (
    <Panel icon="shield" title="Welcome to Assent">
      <Introduction />
      <GetPasskey label="Create a passkey in your browser" primary />
      {phones && <Invite label="Use my phone instead" />}
      <ChooseClickOnly label="Continue without a passkey" />
    </Panel>
  );
}

/** The question whether a new passkey is really the owner's. */
export function ConfirmPasskey({ candidate }: { candidate: Candidate }): JSX.Element {
  const action = useAction();
  const maker = candidate.phone ? "phone" : "browser";
  const judge = (confirm: boolean): Promise<void> =>
    action.run(() => post(`/owner/candidates/${candidate.id}`, { confirm }));
  return (
    <Panel icon="key" title={candidate.phone ? "Is this your phone?" : "Is this your passkey?"}>
      <p>
        A {maker} has made the passkey “<Untrusted text={candidate.name} />
        ”. Confirm it only if you made it, and your {maker} shows this code:
      </p>
      <p class="match-code">{candidate.match_code}</p>
      <div class="choices">
        <button type="button" onClick={() => judge(false)}>
          Reject
        </button>
        <ArmedButton disabled={action.busy} onPress={() => judge(true)}>
          The codes match
        </ArmedButton>
      </div>
      <Feedback action={action} />
    </Panel>
  );
}
