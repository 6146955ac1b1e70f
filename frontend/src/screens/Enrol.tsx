import type { PublicKeyCredentialCreationOptionsJSON } from "@simplewebauthn/browser";
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { ApiError, keepSession, post } from "../lib/api";
import { navigate } from "../lib/route";
import { useStatus } from "../lib/status";
import { submitting } from "../lib/submit";
import type { SignedIn } from "../lib/types";
import { create } from "../lib/webauthn";
import { Invite } from "../phone/Invite";
import { Copyable } from "../ui/Copyable";
import { Field } from "../ui/Field";
import { Link } from "../ui/Link";
import { Failure, Notice } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { ChooseClickOnly, Introduction } from "./Welcome";

interface Start {
  options: PublicKeyCredentialCreationOptionsJSON;
  match_code?: string;
}

interface FormProps {
  /** The route that checks the right to enrol, and what it takes as proof. */
  path: string;
  warrant?: Record<string, string>;
  label: string;
  onEnrolled(recoveryCode?: string): void;
  children?: ComponentChildren;
}

export function EnrolForm({ path, warrant, label, onEnrolled, children }: FormProps): JSX.Element {
  const action = useAction();
  const { surface, has_passkey } = useStatus();
  const elsewhere = surface === "phone" ? "on your computer" : has_passkey ? "on your phone" : "in Assent's window";
  const [name, setName] = useState(surface === "phone" ? "Phone" : "");
  const [matchCode, setMatchCode] = useState<string>();
  const enrol = async (): Promise<void> => {
    const start = await post<Start>(path, { name, ...warrant });
    const { credential, headers } = await create(start.options);
    setMatchCode(start.match_code);
    const answer = await post<SignedIn>("/owner/passkeys/finish", credential, headers).finally(() =>
      setMatchCode(undefined),
    );
    keepSession(answer.session);
    setName("");
    onEnrolled(answer.recovery_code);
  };
  const submit = submitting(() => action.run(enrol));

  if (matchCode) {
    return (
      <div role="status" class="stack">
        <p>
          <strong>One more step.</strong> Confirm {elsewhere} that it shows this code:
        </p>
        <p class="match-code">{matchCode}</p>
      </div>
    );
  }
  return (
    <form class="stack" onSubmit={submit}>
      {children}
      <Field label="Name of the passkey" placeholder="This laptop" value={name} onChange={setName} />
      <button type="submit" class="primary" disabled={action.busy}>
        {label}
      </button>
      <Failure error={action.error} />
      {action.error && surface !== "phone" && !(action.error instanceof ApiError) && (
        <p class="muted">
          Some password managers refuse passkeys for localhost. If yours does, choose a phone or a security key in the
          browser's prompt.
        </p>
      )}
    </form>
  );
}

export function RecoveryCode({ code, onSaved }: { code: string; onSaved(): void }): JSX.Element {
  return (
    <Panel icon="key" title="Save your recovery code">
      <p>If you lose your passkeys, this code enrols a new one. It works once, and is not shown again.</p>
      <Copyable text={code} label="the recovery code" />
      <Notice tone="warning">Keep it where no agent can read it: on paper, or in a locked password manager.</Notice>
      <button type="button" class="primary" onClick={onSaved}>
        I have saved it
      </button>
    </Panel>
  );
}

export function Setup({ token }: { token: string }): JSX.Element {
  const { mode, desktop, phones } = useStatus();
  const [recoveryCode, setRecoveryCode] = useState<string>();
  if (recoveryCode) return <RecoveryCode code={recoveryCode} onSaved={() => navigate("/")} />;
  return (
    <Panel icon="shield" title={mode === "setup" ? "Welcome to Assent" : "Create your passkey"}>
      <Introduction />
      <EnrolForm
        path="/owner/setup/passkey"
        warrant={{ setup_token: token }}
        label="Create a passkey"
        onEnrolled={setRecoveryCode}
      />
      {!desktop && mode !== "passkey" && phones && <Invite label="Use my phone instead" />}
      {!desktop && mode !== "passkey" && (
        <ChooseClickOnly label="Continue without a passkey" setupToken={token} onChosen={() => navigate("/")} />
      )}
      {mode === "passkey" && <Link to="/">Set-up is over. Go to the inbox</Link>}
    </Panel>
  );
}

/** Where an invitation leads: a phone, or the computer of an owner whose only passkey is on a phone. */
export function Pair({ invitation }: { invitation: string }): JSX.Element {
  const { surface } = useStatus();
  const [recoveryCode, setRecoveryCode] = useState<string>();
  if (recoveryCode) return <RecoveryCode code={recoveryCode} onSaved={() => navigate("/")} />;
  return (
    <Panel
      icon={surface === "phone" ? "phone" : "key"}
      title={surface === "phone" ? "Pair this phone" : "Add a passkey"}
    >
      <p>It gets a passkey of its own, with which you answer your agents' requests.</p>
      <EnrolForm
        path="/owner/invitation/passkey"
        warrant={{ invitation }}
        label="Create a passkey"
        onEnrolled={(code) => (code ? setRecoveryCode(code) : navigate("/"))}
      />
    </Panel>
  );
}

export function Recover(): JSX.Element {
  const [typed, setTyped] = useState("");
  const [recoveryCode, setRecoveryCode] = useState<string>();
  if (recoveryCode) return <RecoveryCode code={recoveryCode} onSaved={() => navigate("/settings")} />;
  return (
    <Panel icon="key" title="Replace a lost passkey">
      <p>
        Enter the code that you saved at set-up. Your other passkeys are removed, other browsers are signed out, and you
        get a new code.
      </p>
      <EnrolForm
        path="/owner/recovery/passkey"
        warrant={{ recovery_code: typed }}
        label="Create a new passkey"
        onEnrolled={setRecoveryCode}
      >
        <Field label="Recovery code" required value={typed} onChange={setTyped} />
      </EnrolForm>
    </Panel>
  );
}
