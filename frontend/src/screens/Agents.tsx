import type { JSX } from "preact";
import { Tier } from "../card/Asker";
import { CodingAgents, useCodingAgents } from "../connect/CodingAgents";
import { useAction } from "../lib/action";
import { leave, post } from "../lib/api";
import { useLive } from "../lib/live";
import { useStatus } from "../lib/status";
import { formatDay, formatTime } from "../lib/time";
import type { Client, Host } from "../lib/types";
import { Feedback } from "../ui/Elsewhere";
import { Folded } from "../ui/Folded";
import { Failure } from "../ui/Notice";
import { Group, RevocableRow, Row, SwitchRow } from "../ui/Row";
import { ActorList } from "./ActorList";
import { Tokens } from "./Tokens";

function Switches(): JSX.Element {
  const { paused, surface } = useStatus();
  const leaving = useAction();
  return (
    <ul class="rows">
      <li>
        <SwitchRow
          icon="pause"
          tone={paused ? "danger" : "plain"}
          title="Pause all agents"
          note="Cancels what is waiting. Until you resume, every request is refused and no token works."
          on={paused}
          toggle={() => post(paused ? "/owner/resume" : "/owner/pause")}
        />
      </li>
      <li>
        <Row
          icon="undo"
          title="End every session"
          note={`Cancels what is waiting${surface === "window" ? "" : ", signs this browser out"} and ends agents' sessions. Agents stay connected, and rules stay.`}
        >
          <button
            type="button"
            class="small"
            aria-label="End every session"
            onClick={() => leaving.run(() => leave("log-out"))}
          >
            End
          </button>
        </Row>
        <Feedback action={leaving} />
      </li>
    </ul>
  );
}

function HostTree({ host }: { host: Host }): JSX.Element {
  const { sessions, session_count: count } = host;
  return (
    <li>
      <RevocableRow
        icon="host"
        title={host.name}
        note={
          <>
            Host since {formatDay(host.registered_at)} <Tier attester={host.attester} />
          </>
        }
        path="/owner/hosts/revoke"
        body={{ id: host.id }}
      />
      {count > 0 && (
        <details class="branch" open={count <= 3}>
          <summary>
            {count === 1 ? "1 live session" : `${count} live sessions`}
            {count > sessions.length && `; the ${sessions.length} last used`}
          </summary>
          <ul>
            {sessions.map((session) => (
              <li key={session.id}>
                <RevocableRow
                  icon="bolt"
                  title={session.name}
                  note={`Last used ${formatTime(session.last_seen_at)} · ends by ${formatTime(session.expires_at)} if left idle`}
                  path="/owner/sessions/revoke"
                  body={{ id: session.id }}
                />
              </li>
            ))}
          </ul>
        </details>
      )}
    </li>
  );
}

function ClientTree({ client }: { client: Client }): JSX.Element {
  return (
    <>
      <RevocableRow
        icon="app"
        title={client.name}
        note={`${client.approved_at ? `Client since ${formatDay(client.approved_at)}` : "Client from your settings"} · ${client.id}`}
        path="/owner/clients/revoke"
        body={{ id: client.id }}
      />
      {client.hosts.length > 0 && (
        <ul class="branch">
          {client.hosts.map((host) => (
            <HostTree key={host.id} host={host} />
          ))}
        </ul>
      )}
    </>
  );
}

/** The name under which hooks and commands share one pairing. */
const hooksClient = "Assent CLI";

export function Agents(): JSX.Element {
  const { data: clients, error } = useLive<Client[]>("/owner/agents");
  const { data: machine, error: machineError } = useCodingAgents();
  if (!clients || !machine) return <Failure error={error ?? machineError} />;
  // Any client can take that name, so a second one counts as another.
  const hasOtherClients = clients.length > 1 || clients.some(({ name }) => name !== hooksClient);
  return (
    <>
      <CodingAgents machine={machine} mayDisconnect />
      <Switches />
      <Folded title="Clients, hosts and tokens" open={hasOtherClients}>
        <Group
          title="Paired programs. Revoking one ends all that is below it, for good"
          empty="None yet. A program appears here once you approve its first request."
        >
          {clients.map((client) => (
            <ClientTree key={client.id} client={client} />
          ))}
        </Group>
        <ActorList />
        <Tokens />
      </Folded>
    </>
  );
}
