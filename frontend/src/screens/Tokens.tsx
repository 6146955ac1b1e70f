import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useLive } from "../lib/live";
import { formatDay, formatTime } from "../lib/time";
import type { DisplayDocument } from "../lib/types";
import { Link } from "../ui/Link";
import { Group, RevocableRow } from "../ui/Row";
import { Untrusted } from "../ui/Untrusted";
import { NewToken } from "./NewToken";

interface Standing {
  document: DisplayDocument;
  expires_at: string;
}

const kinds = { A: "Issued by you", B: "Issued by you, with a policy", C: "A policy that you approved" };

function StandingRow({ document: shown, expires_at }: Standing): JSX.Element {
  const level = shown.operation?.levels.token ?? "C";
  const until = `until ${formatDay(expires_at)}, ${formatTime(expires_at)}`;
  const agent = shown.actors?.at(-1)?.name;
  const lacksPolicy = level === "C" && !shown.operation?.policy;
  const kind = lacksPolicy ? "Approved by you, without a policy" : kinds[level];
  const facts = [kind, shown.resource?.id, until, shown.abilities?.includes("delegate") && "may delegate"];
  return (
    <RevocableRow
      icon={level === "C" ? "rule" : "key"}
      title={level === "C" ? `${lacksPolicy ? "Token" : "Policy"} of ${agent}` : `Token ${shown.binding_message}`}
      note={
        <>
          <Untrusted text={facts.filter(Boolean).join(" · ")} /> ·{" "}
          <Link to={`/approve/${shown.request_id}`}>its card</Link>
        </>
      }
      path="/owner/tokens/revoke"
      body={{ id: shown.request_id }}
    />
  );
}

/** The tokens that serve many requests: approved policies, and those that the owner has issued. */
export function Tokens(): JSX.Element {
  const [after, setAfter] = useState("");
  const [issuing, setIssuing] = useState(false);
  const { data } = useLive<{ operations: Standing[]; next?: string }>(`/owner/tokens?after=${after}`);
  return (
    <>
      <Group title="Policies and tokens. Revoking one ends all that was delegated from it">
        {(data?.operations ?? []).map((standing) => (
          <StandingRow key={standing.document.request_id} {...standing} />
        ))}
      </Group>
      {issuing ? (
        <NewToken onCancel={() => setIssuing(false)} />
      ) : (
        <div class="buttons">
          {(data?.next || after) && (
            <button type="button" onClick={() => setAfter(data?.next ?? "")}>
              {data?.next ? "Older tokens" : "Newest tokens"}
            </button>
          )}
          <button type="button" onClick={() => setIssuing(true)}>
            Issue a token…
          </button>
        </div>
      )}
    </>
  );
}
