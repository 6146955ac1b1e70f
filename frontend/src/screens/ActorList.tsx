import type { JSX } from "preact";
import { useLive } from "../lib/live";
import { formatDay } from "../lib/time";
import { Group, RevocableRow } from "../ui/Row";
import { Untrusted } from "../ui/Untrusted";

interface Actor {
  key: string;
  id: string;
  name: string;
  barred?: boolean;
  standing?: boolean;
  last_used_at?: string;
}

function noteOf({ id, barred, standing, last_used_at }: Actor): string {
  const state = barred ? "Revoked" : standing && "May act for you without asking";
  return [state, last_used_at && `Last token ${formatDay(last_used_at)}`, id].filter(Boolean).join(" · ");
}

export function ActorList(): JSX.Element {
  const actors = useLive<Actor[] | null>("/owner/actors").data ?? [];
  return (
    <Group title="Actors. Revoking one ends each token that it is a link of">
      {actors.map((actor) => (
        <RevocableRow
          key={actor.key}
          icon={actor.barred ? "cross" : "bolt"}
          tone={actor.barred ? "danger" : "plain"}
          title={actor.name}
          note={<Untrusted text={noteOf(actor)} />}
          verb={actor.barred ? "Allow again" : "Revoke"}
          path={actor.barred ? "/owner/actors/restore" : "/owner/actors/revoke"}
          body={{ id: actor.key }}
        />
      ))}
    </Group>
  );
}
