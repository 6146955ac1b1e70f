import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { type Answer, onPassphraseWanted } from "../lib/passphrase";
import { submitting } from "../lib/submit";
import { Field } from "./Field";

export function PassphraseDialog(): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const answer = useRef<Answer | undefined>(undefined);
  const [typed, setTyped] = useState("");
  useEffect(() => {
    onPassphraseWanted((wanted) => {
      answer.current = wanted;
      dialog.current?.showModal();
    });
    return () => onPassphraseWanted(undefined);
  }, []);

  const finish = (passphrase?: string): void => {
    answer.current?.(passphrase);
    answer.current = undefined;
    setTyped("");
    dialog.current?.close();
  };
  const submit = submitting(() => finish(typed));
  return (
    <dialog ref={dialog} aria-label="Unlock your profile" onCancel={() => finish()}>
      <form class="stack" onSubmit={submit}>
        <h2>Unlock your profile</h2>
        <p class="muted">This passkey cannot unlock it alone.</p>
        <Field label="Passphrase, or recovery code" type="password" value={typed} onChange={setTyped} required />
        <div class="choices">
          <button type="button" onClick={() => finish()}>
            Cancel
          </button>
          <button type="submit" class="primary">
            Unlock
          </button>
        </div>
      </form>
    </dialog>
  );
}
