import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import { formatDay } from "../lib/time";
import type { KeysData } from "../lib/types";
import { Feedback } from "../ui/Elsewhere";
import { Row } from "../ui/Row";

const places = { keyring: "Sealed through the system's keyring", file: "Sealed by a key file in the data folder" };

export function ServerKeys(): JSX.Element | null {
  const keys = useLive<KeysData>("/owner/keys").data;
  const action = useAction();
  if (!keys) return null;
  const { fingerprint, place, rotated_at, overlap_until } = keys;
  const facts = [
    places[place],
    rotated_at && `rotated ${formatDay(rotated_at)}`,
    overlap_until && `earlier keys verify until ${formatDay(overlap_until)}`,
  ];
  return (
    <section aria-label="Assent's own keys">
      <h2 class="label">Assent's own keys</h2>
      <ul class="rows">
        <li>
          <Row
            icon="key"
            title="Signing keys"
            note={
              <>
                <div>{facts.filter(Boolean).join(" · ")}</div>
                <code>{fingerprint}</code>
              </>
            }
          >
            <button
              type="button"
              class="small"
              aria-label="Rotate the signing keys"
              disabled={action.busy}
              onClick={() => action.run(() => post("/owner/keys/rotate"))}
            >
              Rotate
            </button>
          </Row>
          <Feedback action={action} />
        </li>
      </ul>
    </section>
  );
}
