import type { JSX } from "preact";
import { Devices } from "../phone/Devices";
import { Group, Row } from "../ui/Row";
import { ClearHistory } from "./ClearHistory";
import { IdentitySettings } from "./IdentitySettings";
import { Notifications } from "./Notifications";
import { Passkeys } from "./Passkeys";
import { StartAtLogin } from "./StartAtLogin";

function Backups(): JSX.Element {
  const note = (
    <>
      Run <code>assent backup</code> in a terminal. Run it again if you rotate the signing keys.
    </>
  );
  return (
    <Group title="Backups">
      {[<Row key="backup" icon="shield" title="Keep your rules and history" note={note} />]}
    </Group>
  );
}

/** What every owner needs comes first. */
export function Settings(): JSX.Element {
  return (
    <>
      <StartAtLogin />
      <Passkeys />
      <Notifications />
      <Devices />
      <Backups />
      <ClearHistory />
      <IdentitySettings />
    </>
  );
}
