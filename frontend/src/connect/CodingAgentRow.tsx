import type { JSX } from "preact";
import { ArmedButton } from "../card/ArmedButton";
import { type Action, useAction } from "../lib/action";
import { ApiError, post } from "../lib/api";
import { useStatus } from "../lib/status";
import { formatDay, formatTime, useServerClock } from "../lib/time";
import { Copyable } from "../ui/Copyable";
import { Feedback } from "../ui/Elsewhere";
import type { IconName } from "../ui/Icon";
import { Notice } from "../ui/Notice";
import { Row } from "../ui/Row";
import { Untrusted } from "../ui/Untrusted";
import { commandLine } from "./command";
import type { AgentState, CodingAgent, CodingAgentsData } from "./types";

interface Look {
  label: string;
  icon: IconName;
  tone: string;
  /** The button that connects it, where connecting would help. */
  verb?: string;
}

const looks: Record<AgentState, Look> = {
  not_connected: { label: "Not connected", icon: "app", tone: "plain", verb: "Connect" },
  unreadable: { label: "Not connected", icon: "warning", tone: "warning" },
  outdated: { label: "Older hook", icon: "info", tone: "info", verb: "Upgrade" },
  broken: { label: "Not working", icon: "warning", tone: "warning", verb: "Reconnect" },
  unpaired: { label: "One step left", icon: "arrow", tone: "info", verb: "Pair" },
  blocked: { label: "One step left", icon: "arrow", tone: "info" },
  restart: { label: "Connected", icon: "check", tone: "good" },
  connected: { label: "Connected", icon: "check", tone: "good" },
};

const onlySeen: Look = { label: "", icon: "bolt", tone: "plain" };

function lastActive(moment: string, now: number): string {
  const isToday = new Date(moment).toDateString() === new Date(now).toDateString();
  return `Last active ${isToday ? "today" : formatDay(moment)}, ${formatTime(moment)}`;
}

/** Names a project by its folder, and by the one above too if another project's has that name. */
function shortName(project: string, all: string[]): string {
  const tail = (path: string, count: number): string => path.split("/").slice(-count).join("/");
  const isShared = all.some((other) => other !== project && tail(other, 1) === tail(project, 1));
  return tail(project, isShared ? 2 : 1);
}

function Projects({ name, projects }: { name: string; projects: string[] }): JSX.Element {
  return (
    <ul class="projects" aria-label={`Projects of ${name}`}>
      {projects.map((project) => (
        <li key={project} title={project}>
          <Untrusted text={shortName(project, projects)} />
        </li>
      ))}
    </ul>
  );
}

/** What is left to do, and when and where the agent has worked. */
function Particulars({ agent: { name, advice, last_seen_at, projects } }: { agent: CodingAgent }): JSX.Element | null {
  const now = useServerClock();
  if (!advice && !last_seen_at) return null;
  return (
    <div class="particulars">
      {advice && (
        <p>
          <Untrusted text={advice} />
        </p>
      )}
      {last_seen_at && <p class="muted">{lastActive(last_seen_at, now())}</p>}
      {projects && <Projects name={name} projects={projects} />}
    </div>
  );
}

/** What came of an action. If the server could not do it, that is the command that does. */
function Outcome({ action, command }: { action: Action; command: string }): JSX.Element {
  const needsTerminal = action.error instanceof ApiError && action.error.code === "use_terminal";
  if (!needsTerminal) return <Feedback action={action} />;
  return (
    <Notice tone="warning">
      <p role="alert">
        <Untrusted text={action.error?.message ?? ""} /> To try from a terminal, run:
      </p>
      <Copyable text={command} label="the command for this agent" />
    </Notice>
  );
}

interface Props {
  agent: CodingAgent;
  machine: CodingAgentsData;
  mayDisconnect: boolean;
}

export function CodingAgentRow({ agent, machine, mayDisconnect }: Props): JSX.Element {
  const { id, name, state } = agent;
  const status = useStatus();
  const connecting = useAction("/agents");
  const disconnecting = useAction("/agents");
  const { label, icon, tone, verb } = state ? looks[state] : onlySeen;
  const hasHook = state !== undefined && state !== "not_connected" && state !== "unreadable";
  const busy = connecting.busy || disconnecting.busy;
  const connect = (): Promise<void> => connecting.run(() => post(`/owner/coding-agents/${id}/connect`));
  const disconnect = (): Promise<void> => disconnecting.run(() => post(`/owner/coding-agents/${id}/disconnect`));
  return (
    <li class="coding-agent">
      <Row icon={icon} tone={tone} title={name} note={label}>
        {!machine.manual && (
          <div class="actions">
            {verb && (
              // It approves a pairing, and may appear just where a card's Approve was.
              <ArmedButton disabled={busy} onPress={connect}>
                {verb} <span class="spoken">{name}</span>
              </ArmedButton>
            )}
            {mayDisconnect && hasHook && (
              <button
                type="button"
                class="quiet"
                aria-label={`Disconnect ${name}`}
                disabled={busy}
                onClick={disconnect}
              >
                Disconnect
              </button>
            )}
          </div>
        )}
      </Row>
      <Particulars agent={agent} />
      {verb && <Outcome action={connecting} command={commandLine(status, machine.program, `hook install ${id}`)} />}
      {hasHook && (
        <Outcome action={disconnecting} command={commandLine(status, machine.program, `hook uninstall ${id}`)} />
      )}
    </li>
  );
}

/** Reports whether connecting an agent would change anything. */
export function canConnect({ state }: CodingAgent): boolean {
  return state !== undefined && looks[state].verb !== undefined;
}
