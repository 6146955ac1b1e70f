import type { JSX } from "preact";
import { useStatus } from "../lib/status";
import { TurnOnPush } from "../phone/Devices";
import { Copyable } from "../ui/Copyable";
import { Panel } from "../ui/Panel";

export function EmptyInbox(): JSX.Element {
  const { issuer, dev, surface } = useStatus();
  if (surface === "phone") {
    return (
      <Panel icon="inbox" title="Nothing is waiting for you">
        <p>When an agent asks, its request appears here.</p>
        <TurnOnPush />
      </Panel>
    );
  }
  const url = issuer === "http://localhost:7466" ? "" : `ASSENT_URL=${issuer} `;
  return (
    <Panel icon="inbox" title="Nothing is waiting for you">
      <p>When an agent asks, its request appears here. To see one now, run this in a terminal:</p>
      <Copyable
        text={`${url}${dev ? "ASSENT_ALLOW_SCRIPTED=1 " : ""}assent ask "Deploy to production?"`}
        label="the command"
      />
      <p class="muted">
        The first time, you approve a pairing and then the question. In a source checkout the command is{" "}
        <code>build/bin/assent</code>.
      </p>
    </Panel>
  );
}
