import type { JSX } from "preact";
import { type Outcome, outcomeOf } from "../card/outcome";
import { formatTime } from "../lib/time";
import type { LogEntry, State } from "../lib/types";
import { Chain } from "../ui/Chain";
import type { IconName } from "../ui/Icon";
import { Link } from "../ui/Link";
import { Row } from "../ui/Row";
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

function describe({ kind, method }: LogEntry): Outcome {
  const [subject, state] = kind.split(".");
  if (subject === "request" && !events[kind]) return outcomeOf(state as Exclude<State, "pending">, method);
  const [label, icon, tone = "plain"] = events[kind] ?? [kind, "info"];
  return { label, icon, tone };
}

export function LogRow({ entry }: { entry: LogEntry }): JSX.Element {
  const { label, tone, icon } = describe(entry);
  const facts = [entry.text && label, entry.amount, entry.who].filter((fact): fact is string => Boolean(fact));
  const note = facts.map((fact, index) => (
    <span key={index}>
      {index > 0 && " · "}
      <Untrusted text={fact} />
    </span>
  ));
  const row = (
    <Row
      icon={icon}
      tone={tone}
      title={entry.text ?? label}
      note={
        (note.length > 0 || entry.chain) && (
          <>
            {note}
            {entry.chain && <Chain names={entry.chain} />}
          </>
        )
      }
    >
      <time class="muted" dateTime={entry.time}>
        {formatTime(entry.time)}
      </time>
    </Row>
  );
  return entry.kind.startsWith("request.") ? (
    <Link to={`/approve/${entry.request_id}`} class="row-link">
      {row}
    </Link>
  ) : (
    row
  );
}
