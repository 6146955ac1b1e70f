import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Outcome, outcomeOf } from "../card/outcome";
import { useLive } from "../lib/live";
import { formatDay, formatTime } from "../lib/time";
import type { LogEntry, LogPage, State } from "../lib/types";
import { Icon } from "../ui/Icon";
import { Link } from "../ui/Link";
import { Failure } from "../ui/Notice";
import { Panel } from "../ui/Panel";
import { Untrusted } from "../ui/Untrusted";

const changes: Record<string, Outcome> = {
  "host.registered": { label: "Host registered", tone: "plain", icon: "info" },
  "token.reused": {
    label: "A refresh token was used twice, so its access was revoked",
    tone: "warning",
    icon: "warning",
  },
  "owner.click_only": { label: "Click-only mode chosen", tone: "plain", icon: "info" },
  "owner.passkey_added": { label: "Passkey added", tone: "plain", icon: "key" },
  "owner.passkey_removed": { label: "Passkey removed", tone: "plain", icon: "key" },
  "owner.recovered": { label: "Passkey added with the recovery code", tone: "warning", icon: "key" },
  "owner.recovery_renewed": { label: "Recovery code replaced", tone: "plain", icon: "key" },
};

function describe({ kind, method }: LogEntry): Outcome {
  const [subject, state] = kind.split(".");
  if (subject === "request") return outcomeOf(state as Exclude<State, "pending">, method);
  return changes[kind] ?? { label: kind, tone: "plain", icon: "info" };
}

function Row({ entry }: { entry: LogEntry }): JSX.Element {
  const { label, tone, icon } = describe(entry);
  const content = (
    <>
      <span class={`mark ${tone}`}>
        <Icon name={icon} />
      </span>
      <span class="grow">
        {entry.text && <Untrusted text={entry.text} />}
        <span class={entry.text ? "muted line" : "line"}>
          {label}
          {entry.who && " · "}
          {entry.who && <Untrusted text={entry.who} />}
        </span>
      </span>
      <time class="muted" dateTime={entry.time}>
        {formatTime(entry.time)}
      </time>
    </>
  );
  return entry.request_id ? (
    <Link to={`/approve/${entry.request_id}`} class="row">
      {content}
    </Link>
  ) : (
    <div class="row">{content}</div>
  );
}

function byDay(entries: LogEntry[]): [string, LogEntry[]][] {
  const days = new Map<string, LogEntry[]>();
  for (const entry of entries) {
    const day = formatDay(entry.time);
    days.set(day, [...(days.get(day) ?? []), entry]);
  }
  return [...days];
}

export function History(): JSX.Element {
  const [trail, setTrail] = useState<string[]>([]);
  const { data, error } = useLive<LogPage>(`/owner/history?before=${trail.at(-1) ?? ""}`);
  if (!data) return <Failure error={error} />;
  const { entries, next } = data;
  if (entries.length === 0 && trail.length === 0) {
    return (
      <Panel icon="clock" title="No decisions yet">
        <p>Each request that is approved, denied or left unanswered is listed here, with its card.</p>
      </Panel>
    );
  }
  return (
    <>
      {byDay(entries).map(([day, ofDay]) => (
        <section key={day}>
          <h2 class="label">{day}</h2>
          <ul class="rows">
            {ofDay.map((entry) => (
              <li key={entry.id}>
                <Row entry={entry} />
              </li>
            ))}
          </ul>
        </section>
      ))}
      <div class="buttons">
        {trail.length > 0 && (
          <button type="button" onClick={() => setTrail(trail.slice(0, -1))}>
            Newer
          </button>
        )}
        {next && (
          <button type="button" onClick={() => setTrail([...trail, next])}>
            Older
          </button>
        )}
      </div>
    </>
  );
}
