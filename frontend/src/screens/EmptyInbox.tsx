import type { JSX } from "preact";
import { CodingAgents, useCodingAgents } from "../connect/CodingAgents";
import { commandLine } from "../connect/command";
import { useStatus } from "../lib/status";
import { TurnOnPush } from "../phone/Devices";
import { Copyable } from "../ui/Copyable";
import { Folded } from "../ui/Folded";
import { Panel } from "../ui/Panel";
import { useHalts } from "./Halts";

function AtTheDesk({ title }: { title: string }): JSX.Element {
  const status = useStatus();
  const machine = useCodingAgents().data;
  const isNewcomer = machine?.agents.every(({ state }) => state === "not_connected");
  return (
    <>
      <Panel icon="inbox" title={title}>
        <p>
          {isNewcomer
            ? "Connect a coding agent, and it will ask you here before it does anything risky."
            : "When an agent asks, its request appears here."}
        </p>
      </Panel>
      {machine && (
        <>
          <CodingAgents machine={machine} />
          <Folded title="See a request without an agent">
            <Copyable text={commandLine(status, machine.program, 'ask "Deploy to production?"')} label="the command" />
          </Folded>
        </>
      )}
    </>
  );
}

export function EmptyInbox(): JSX.Element {
  const title = useHalts().length > 0 ? "No requests to answer here" : "Nothing is waiting for you";
  if (useStatus().surface !== "phone") return <AtTheDesk title={title} />;
  return (
    <Panel icon="inbox" title={title}>
      <p>When an agent asks, its request appears here.</p>
      <TurnOnPush />
    </Panel>
  );
}
