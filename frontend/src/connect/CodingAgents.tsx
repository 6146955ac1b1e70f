import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { type Live, refresh, useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import { Copyable } from "../ui/Copyable";
import { CodingAgentRow, canConnect } from "./CodingAgentRow";
import { commandLine } from "./command";
import type { CodingAgentsData } from "./types";

/** Loads the list, and again when the owner comes back: the server is not told what they did in a terminal. */
export function useCodingAgents(): Live<CodingAgentsData> {
  useEffect(() => {
    const reload = (): void => refresh();
    addEventListener("focus", reload);
    return () => removeEventListener("focus", reload);
  }, []);
  return useLive<CodingAgentsData>("/owner/coding-agents");
}

function ByHand({ machine: { agents, program, manual } }: { machine: CodingAgentsData }): JSX.Element | null {
  const status = useStatus();
  const isServed = manual ? agents.length > 0 && !agents.some(canConnect) : agents.length > 0;
  if (isServed) return null;
  const why = manual
    ? `Assent cannot connect them from here: ${manual}. Run this in a terminal on the computer:`
    : "None was found in the account that Assent runs under. If your agents use another account, run this in its terminal:";
  return (
    <div class="box stack">
      <p class="muted">{why}</p>
      <Copyable text={commandLine(status, program, "hook install")} label="the command that connects agents" />
    </div>
  );
}

interface Props {
  machine: CodingAgentsData;
  mayDisconnect?: boolean;
}

/** The coding agents on this computer, each with how far it is connected and where it has worked. */
export function CodingAgents({ machine, mayDisconnect = false }: Props): JSX.Element {
  return (
    <section aria-label="Your coding agents">
      <h2 class="label">Your coding agents</h2>
      <div class="stack">
        {machine.agents.length > 0 && (
          <ul class="rows">
            {machine.agents.map((agent) => (
              <CodingAgentRow key={agent.name} agent={agent} machine={machine} mayDisconnect={mayDisconnect} />
            ))}
          </ul>
        )}
        <ByHand machine={machine} />
      </div>
    </section>
  );
}
