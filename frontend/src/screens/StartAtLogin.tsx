import type { JSX } from "preact";
import { post } from "../lib/api";
import { useStatus } from "../lib/status";
import { SwitchRow } from "../ui/Row";

export function StartAtLogin(): JSX.Element | null {
  const { at_login } = useStatus();
  if (at_login === undefined) return null;
  return (
    <ul class="rows">
      <li>
        <SwitchRow
          icon="app"
          title="Start at login"
          note="Assent then waits without a window until an agent asks."
          harmless
          on={at_login}
          toggle={() => post("/owner/window/at-login", { on: !at_login })}
        />
      </li>
    </ul>
  );
}
