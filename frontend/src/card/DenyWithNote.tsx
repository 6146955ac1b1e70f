import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Action } from "../lib/action";
import { Feedback } from "../ui/Elsewhere";

const noteLength = 512;

interface Props {
  action: Action;
  deny(note: string): Promise<void>;
  verb?: string;
  onBack(): void;
}

/** Denies, and tells the asker why or what to do instead. */
export function DenyWithNote({ action, deny, verb = "Deny", onBack }: Props): JSX.Element {
  const [note, setNote] = useState("");
  const field = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => field.current?.focus(), []);
  const submit = (event: Event): void => {
    event.preventDefault();
    if (!action.busy) void action.run(() => deny(note.trim()));
  };
  return (
    <form class="decide" onSubmit={submit}>
      <label>
        A note for the agent
        <input
          ref={field}
          type="text"
          value={note}
          maxLength={noteLength}
          placeholder="Use the staging database"
          autocomplete="off"
          enterkeyhint="send"
          onInput={(event) => setNote(event.currentTarget.value)}
          onKeyDown={(event) => event.key === "Escape" && !event.isComposing && onBack()}
        />
      </label>
      <div class="choices">
        <button type="submit">{verb}</button>
        <button type="button" class="back" onClick={onBack}>
          Back
        </button>
      </div>
      <Feedback action={action} />
    </form>
  );
}
