import type { JSX } from "preact";
import { useId, useRef } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { formatDay } from "../lib/time";
import { Copyable } from "../ui/Copyable";
import { Feedback } from "../ui/Elsewhere";
import { Row } from "../ui/Row";
import { Reaches, variablesOf } from "./Reaches";
import type { Secret } from "./types";

/** One secret: where its key goes, how to use it, and the way to remove it. */
export function SecretRow({ secret }: { secret: Secret }): JSX.Element {
  const { id, name, kind, reaches, public_key, fingerprint, added_at } = secret;
  const action = useAction();
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const note = `Added ${added_at && formatDay(added_at)}`;
  return (
    <div class="secret">
      <Row icon={kind === "ssh" ? "host" : "key"} title={name} note={note}>
        <button type="button" class="small" aria-label={`Remove ${name}…`} onClick={() => dialog.current?.showModal()}>
          Remove…
        </button>
      </Row>
      <div class="particulars">
        {reaches ? <Reaches of={reaches} /> : <code>{fingerprint}</code>}
        <Copyable text={`assent with ${name} -- claude`} label={`the command for ${name}`} />
        <details>
          <summary>{public_key ? "Its public key" : "Variables that the program gets"}</summary>
          {public_key ? (
            <Copyable text={`${public_key} ${name}`} label={`the public key of ${name}`} />
          ) : (
            <p class="secret-variables">{variablesOf(secret).join(", ")}</p>
          )}
        </details>
      </div>
      <Feedback action={action} />
      <dialog ref={dialog} aria-labelledby={titleId}>
        <form method="dialog" class="stack">
          <h2 id={titleId}>Remove {name}?</h2>
          <p>Assent erases its copy of the key, and programs that use it stop working. This cannot be undone.</p>
          <p class="muted">The key stays valid at its service until you revoke it. Earlier backups keep their copy.</p>
          <div class="choices">
            <button type="submit">Cancel</button>
            <button
              type="submit"
              class="danger"
              onClick={() => action.run(() => post("/owner/secrets/remove", { name, id }))}
            >
              Remove
            </button>
          </div>
        </form>
      </dialog>
    </div>
  );
}
