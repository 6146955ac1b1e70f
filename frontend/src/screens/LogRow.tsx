import type { JSX } from "preact";
import { type Outcome, outcomeOf } from "../card/outcome";
import { formatTime } from "../lib/time";
import type { LogEntry, State } from "../lib/types";
import { projectName, rulePath } from "../rules/names";
import { usesSecret } from "../secrets/use";
import { Chain } from "../ui/Chain";
import { Icon, type IconName } from "../ui/Icon";
import { Link } from "../ui/Link";
import { Untrusted } from "../ui/Untrusted";

const events: Record<string, [label: string, icon: IconName, tone?: Outcome["tone"]]> = {
  "actor.delegated": ["Token delegated", "bolt", "info"],
  "actor.restored": ["Actor allowed again", "bolt", "warning"],
  "actor.revoked": ["Actor revoked", "bolt", "danger"],
  "agent.connected": ["Agent connected", "app"],
  "agent.disconnected": ["Agent disconnected", "app", "warning"],
  "client.registered": ["Client registered", "app"],
  "client.revoked": ["Client revoked", "app", "danger"],
  "elevation.denied": ["Elevation denied", "rule"],
  "elevation.granted": ["Elevation granted", "rule"],
  "host.attested": ["Host attested", "host"],
  "host.registered": ["Host registered", "host"],
  "host.revoked": ["Host revoked", "host", "danger"],
  "keys.rotated": ["Signing keys rotated", "key", "warning"],
  "operation.revoked": ["Policy or token revoked", "rule", "danger"],
  "owner.click_only": ["Click-only mode chosen", "info"],
  "owner.clock_accepted": ["A clock that had gone back was accepted", "clock", "warning"],
  "owner.history_cleared": ["History cleared", "clock", "warning"],
  "owner.logged_out": ["Every session ended", "undo"],
  "owner.passkey_added": ["Passkey added", "key"],
  "owner.passkey_removed": ["Passkey removed", "key"],
  "owner.paused": ["Every agent paused", "pause", "warning"],
  "owner.public_changed": ["Address for phones changed", "phone", "warning"],
  "owner.push_disabled": ["Device removed", "phone"],
  "owner.push_enabled": ["Notifications turned on", "phone"],
  "owner.recovered": ["Passkey added with the recovery code", "key", "warning"],
  "owner.recovery_renewed": ["Recovery code replaced", "key"],
  "owner.resumed": ["Agents resumed", "pause"],
  "owner.signed_in": ["Signed in", "key"],
  "profile.deleted": ["Profile deleted", "info"],
  "profile.saved": ["Profile saved", "info"],
  "request.opened": ["Asked", "inbox"],
  "rule.added": ["Rule saved", "rule"],
  "rule.revoked": ["Rule revoked", "rule"],
  "secret.added": ["Secret added", "key", "warning"],
  "secret.removed": ["Secret removed", "key"],
  "secret.replaced": ["Secret replaced", "key", "warning"],
  "session.expired": ["Session expired", "clock"],
  "session.registered": ["Session started", "bolt"],
  "session.revoked": ["Session revoked", "bolt"],
  "settings.changed": ["Settings changed", "rule", "warning"],
  "store.backed_up": ["Backup made", "shield", "warning"],
  "store.restored": ["Restored", "undo", "warning"],
  "token.issued": ["Token issued", "shield"],
  "token.reused": ["A code or refresh token was used twice, so its access was revoked", "warning", "warning"],
  "token.revoked": ["Token revoked", "shield"],
};

function describe({ kind, method, decided_by }: LogEntry): Outcome {
  const [subject, state] = kind.split(".");
  if (subject === "request" && !events[kind]) {
    const outcome = outcomeOf(state as Exclude<State, "pending">, method);
    const isAnswer = state === "approved" || state === "denied";
    return isAnswer
      ? { ...outcome, label: `${state === "approved" ? "Approved" : "Denied"} by ${decided_by}` }
      : outcome;
  }
  const [label, icon, tone = "plain"] = events[kind] ?? [kind, "info"];
  return { label, icon, tone };
}

/** Returns the asker's message, unless it is a gate's or the broker's, which only repeats the action. */
function messageOf({ action, text, project, capability }: LogEntry): string | undefined {
  if (!action || !text || usesSecret(capability)) return undefined;
  const isFromEarlierGate = /^(Run this command|Use the tool \S+|Change \S+)\?$/.test(text);
  const isFromGate = /^(Run|Use|Change) /.test(text) && text.endsWith(` in ${projectName(project ?? "")}`);
  return isFromEarlierGate || isFromGate ? undefined : text;
}

/** Shortens an action to one that fits a row, and keeps in sight the first word that was searched for. */
function excerpt(action: string, words: string): string {
  const [longest, head, lead] = [180, 70, 30];
  const line = action.replace(/\s*\n\s*/g, " ⏎ ");
  if (line.length <= longest) return line;
  const found = line.toLowerCase().indexOf(words.trim().toLowerCase().split(" ")[0] ?? "");
  const from = found > longest - lead ? found - lead : head;
  const to = from + longest - head;
  return `${line.slice(0, head)}${from > head ? " … " : ""}${line.slice(from, to)}${to < line.length ? " …" : ""}`;
}

function Facts({ entry: { project, who, server, amount } }: { entry: LogEntry }): JSX.Element {
  return (
    <>
      {project && (
        <span class="fact project" title={project}>
          <Untrusted text={projectName(project)} />
        </span>
      )}
      {[who, server && `MCP server ${server}`, amount].map(
        (fact) =>
          fact && (
            <span class="fact" key={fact}>
              <Untrusted text={fact} />
            </span>
          ),
      )}
    </>
  );
}

/** Names the rules that decided. That for routine work says enough by its label. */
function Decider({ label, rules = [] }: { label: string; rules: LogEntry["rules"] }): JSX.Element {
  const [first] = rules;
  if (!first) return <span class="fact">{label}</span>;
  if (rules.length === 1 && first.routine)
    return (
      <Link to={rulePath(first.id)} class="fact">
        {label}
      </Link>
    );
  return (
    <span class="fact">
      {label}:{" "}
      {rules.map(({ id, title }, index) => (
        <span key={id}>
          {index > 0 && " + "}
          <Link to={rulePath(id)}>
            <Untrusted text={title} />
          </Link>
        </span>
      ))}
    </span>
  );
}

export function LogRow({ entry, words }: { entry: LogEntry; words: string }): JSX.Element {
  const { label, tone, icon } = describe(entry);
  const isRequest = entry.kind.startsWith("request.");
  const changed = isRequest ? undefined : entry.rules?.[0];
  const leadsTo = isRequest ? `/approve/${entry.request_id}` : changed && rulePath(changed.id);
  const text = changed?.title ?? entry.text;
  const title = entry.action ? (
    <code>
      <Untrusted text={excerpt(entry.action, words)} />
    </code>
  ) : (
    <Untrusted text={text ?? label} />
  );
  const remarks = [messageOf(entry), entry.note && `Your note: ${entry.note}`];
  return (
    <div class="row entry">
      <span class={`mark ${tone}`}>
        <Icon name={icon} />
      </span>
      <div class="grow">
        {leadsTo ? (
          <Link to={leadsTo} class="title">
            {title}
          </Link>
        ) : (
          title
        )}
        <div class="muted">
          <Facts entry={entry} />
          {(entry.action || text) && <Decider label={label} rules={isRequest ? entry.rules : []} />}
          {remarks.map(
            (remark) =>
              remark && (
                <span class="line remark" key={remark}>
                  <Untrusted text={remark} />
                </span>
              ),
          )}
          {entry.chain && <Chain names={entry.chain} />}
        </div>
      </div>
      <time class="muted" dateTime={entry.time}>
        {formatTime(entry.time)}
      </time>
    </div>
  );
}
