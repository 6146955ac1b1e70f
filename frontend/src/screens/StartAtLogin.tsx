import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useStatus } from "../lib/status";
import { Feedback } from "../ui/Elsewhere";
import { Row } from "../ui/Row";

export function StartAtLogin(): JSX.Element | null {
  const { at_login } = useStatus();
  const action = useAction();
  if (at_login === undefined) return null;
  return (
    <ul class="rows">
      <li>
        <Row icon="app" title="Start at login" note="Assent then waits without a window until an agent asks.">
          <button
            type="button"
            class="switch harmless"
            role="switch"
            aria-checked={at_login}
            aria-label="Start at login"
            onClick={() => action.run(() => post("/owner/window/at-login", { on: !at_login }))}
          />
        </Row>
        <Feedback action={action} />
      </li>
    </ul>
  );
}
