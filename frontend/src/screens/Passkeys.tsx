import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import { formatDay } from "../lib/time";
import type { Passkey, SignedIn } from "../lib/types";
import { GetPasskey, OpenInBrowser } from "../ui/Elsewhere";
import { Failure, Notice } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Row } from "../ui/Row";
import { EnrolForm, RecoveryCode } from "./Enrol";

function PasskeyRow({ passkey, isLast }: { passkey: Passkey; isLast: boolean }): JSX.Element {
  const { surface, passkey_here } = useStatus();
  const action = useAction();
  const [doubting, setDoubting] = useState(false);
  const remove = (): Promise<void> => action.run(() => post(`/owner/passkeys/${passkey.id}/remove`));
  return (
    <li>
      <Row
        icon="key"
        title={passkey.name}
        note={`Added ${formatDay(passkey.created_at)}${passkey.last_used_at ? ` · last used ${formatDay(passkey.last_used_at)}` : ""}${passkey.synced ? " · synced" : ""}`}
      >
        {surface !== "window" && passkey_here && (
          <button
            type="button"
            class="small"
            aria-label={`Remove ${passkey.name}`}
            onClick={isLast ? () => setDoubting(!doubting) : remove}
          >
            Remove
          </button>
        )}
      </Row>
      {doubting && (
        <Notice tone="warning">
          <p>This is your last passkey. Without it, only the recovery code can enrol another.</p>
          <button type="button" onClick={remove}>
            Remove it anyway
          </button>
        </Notice>
      )}
      <Failure error={action.error} />
    </li>
  );
}

function Manage({ onRecoveryCode }: { onRecoveryCode(code?: string): void }): JSX.Element {
  const action = useAction();
  const renew = async (): Promise<void> =>
    onRecoveryCode((await post<SignedIn>("/owner/recovery/renew")).recovery_code);
  return (
    <>
      <details class="box">
        <summary>Add another passkey</summary>
        <p class="muted">
          The browser asks twice: first for a passkey that you have, then to make the new one. Gates that have pinned
          your passkeys take the new one after <code>assent receipt unpin</code>.
        </p>
        <EnrolForm path="/owner/passkeys" label="Add a passkey" onEnrolled={() => undefined} />
      </details>
      <details class="box">
        <summary>Replace the recovery code</summary>
        <p class="muted">If yours is lost, or someone has seen it, make a new one. The old one stops working.</p>
        <button type="button" onClick={() => action.run(renew)}>
          Make a new recovery code
        </button>
        <Failure error={action.error} />
      </details>
    </>
  );
}

export function Passkeys(): JSX.Element {
  const { surface, passkey_here } = useStatus();
  const { data, error } = useLive<Passkey[]>("/owner/passkeys");
  const [recoveryCode, setRecoveryCode] = useState<string>();
  if (recoveryCode) return <RecoveryCode code={recoveryCode} onSaved={() => setRecoveryCode(undefined)} />;
  if (!data) return <Failure error={error} />;
  if (data.length === 0) {
    return (
      <Panel icon="key" title="You have no passkey">
        <p>
          Purchases and other requests that matter need one. It can live on this computer, a phone or a security key.
        </p>
        <GetPasskey label="Set up a passkey" primary />
      </Panel>
    );
  }
  return (
    <>
      <section>
        <h2 class="label">Your passkeys</h2>
        <ul class="rows">
          {data.map((passkey) => (
            <PasskeyRow key={passkey.id} passkey={passkey} isLast={data.length === 1} />
          ))}
        </ul>
      </section>
      {!passkey_here ? (
        <GetPasskey label="Add a passkey on this computer" />
      ) : surface === "window" ? (
        <OpenInBrowser path="/settings" label="Add or remove in your browser" />
      ) : (
        <Manage onRecoveryCode={setRecoveryCode} />
      )}
    </>
  );
}
