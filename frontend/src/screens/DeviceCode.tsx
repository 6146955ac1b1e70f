import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { submitting } from "../lib/submit";
import type { InboxData } from "../lib/types";
import { Field } from "../ui/Field";
import { Notice } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { RequestPage } from "./RequestPage";

/** Forgives case, separators, and the letters that codes leave out because they look like digits. */
function normalized(code: string): string {
  return code
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, "")
    .replace(/O/g, "0")
    .replace(/[IL]/g, "1");
}

/** The device grant's verification page. It leads from a user code to the card that shows it. */
export function DeviceCode({ inbox }: { inbox?: InboxData }): JSX.Element | null {
  const [typed, setTyped] = useState(new URLSearchParams(location.search).get("user_code") ?? "");
  const [sought, setSought] = useState(typed);
  const found = useRef<string | undefined>(undefined); // kept, since the card leaves the inbox once it is answered
  if (!inbox) return null;
  found.current ??= inbox.cards.find(
    ({ document: { user_code } }) => user_code && normalized(user_code) === normalized(sought),
  )?.document.request_id;
  if (found.current) return <RequestPage id={found.current} />;
  return (
    <Panel icon="key" title="Enter the code">
      <p>Type the code that the program shows, to see what it asks for.</p>
      <form class="stack" onSubmit={submitting(() => setSought(typed))}>
        <Field label="Code" bare placeholder="XXXX-XXXX" required value={typed} onChange={setTyped} />
        <button type="submit" class="primary">
          Continue
        </button>
      </form>
      {sought && sought === typed && (
        <Notice tone="warning">
          {inbox.total > inbox.cards.length
            ? "None of the requests in your inbox has this code, but more are waiting behind them. Answer some first."
            : "No waiting request has this code. It may have been answered, or have expired."}
        </Notice>
      )}
    </Panel>
  );
}
