import type { JSX } from "preact";
import { useId, useRef, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { Feedback } from "../ui/Elsewhere";
import { Notice } from "../ui/Notice";
import { Row } from "../ui/Row";

interface Retention {
  request_days: number;
  history_days: number;
}

const days = (count: number): string => (count === 1 ? "a day" : `${count} days`);

/** Says how long history is kept, and clears it after a confirmation. */
export function ClearHistory(): JSX.Element {
  const kept = useLive<Retention>("/owner/retention").data;
  const action = useAction();
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [isCleared, setCleared] = useState(false);
  const clear = (): Promise<void> => {
    setCleared(false);
    return action.run(() => post("/owner/history/clear").then(() => setCleared(true)));
  };
  const note =
    kept &&
    `Whole requests are kept for ${days(kept.request_days)}. Activity and receipts are kept for ${days(kept.history_days)}.`;
  return (
    <section aria-label="History">
      <h2 class="label">History</h2>
      <ul class="rows">
        <li>
          <Row icon="clock" title="What your agents sent" note={note}>
            <button
              type="button"
              class="small"
              aria-label="Clear history…"
              disabled={action.busy}
              onClick={() => dialog.current?.showModal()}
            >
              Clear…
            </button>
          </Row>
          {isCleared && (
            <Notice>
              <p role="status">The history is cleared.</p>
            </Notice>
          )}
          <Feedback action={action} />
        </li>
      </ul>
      <dialog ref={dialog} aria-labelledby={titleId}>
        <form method="dialog" class="stack">
          <h2 id={titleId}>Clear the history?</h2>
          <p>This deletes all of Activity, past requests and their receipts. It cannot be undone.</p>
          <p class="muted">Rules, limits, agents and waiting requests stay. Earlier backups keep their own copy.</p>
          <div class="choices">
            <button type="submit">Cancel</button>
            <button type="submit" class="danger" onClick={clear}>
              Clear history
            </button>
          </div>
        </form>
      </dialog>
    </section>
  );
}
