import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import type { Rule } from "../lib/types";
import { Editor } from "../rules/Editor";
import { formOf, termsOf } from "../rules/form";
import { NewRule } from "../rules/NewRule";
import { SaveChoice, Sentences, usePreview } from "../rules/Sentences";
import { Failure } from "../ui/Notice";
import { Group, RevocableRow } from "../ui/Row";
import { Untrusted } from "../ui/Untrusted";

const pageSize = 50;

function Holder({ rule }: { rule: Rule }): JSX.Element {
  const { client, host, session, source } = rule;
  if (!client) return <>For everyone</>;
  return (
    <>
      {session ? "For this session of " : "For "}
      <Untrusted text={session ?? client} />
      {host && " on "}
      {host && <Untrusted text={host} />}
      {source === "host_policy" && " · a default"}
    </>
  );
}

function Meter({ used, limit, unit }: { used: string | number; limit: string | number; unit: string }): JSX.Element {
  const label = `${used} of ${limit} ${unit} in the last 24 hours`;
  return (
    <span class="meter">
      <progress value={Math.min(Number(used), Number(limit))} max={Number(limit) || 1} aria-hidden="true" />
      <Untrusted text={label} />
    </span>
  );
}

function Usage({ rule: { terms, use, expired, dormant } }: { rule: Rule }): JSX.Element {
  const { daily_limit_count: count, daily_limit_amount: amount } = terms;
  if (expired || dormant)
    return <span class="line">{expired ? "Expired" : "Idle, since this capability always asks"}</span>;
  return (
    <>
      {count === undefined ? (
        <span class="line">Used {use.count === 1 ? "once" : `${use.count} times`} in the last 24 hours</span>
      ) : (
        <Meter used={use.count} limit={count} unit="uses" />
      )}
      {amount && (
        <Meter used={use.amount} limit={amount} unit={use.mixed ? "in mixed currencies" : (use.currency ?? "spent")} />
      )}
    </>
  );
}

function RuleRow({ rule }: { rule: Rule }): JSX.Element {
  const allows = rule.effect === "allow";
  return (
    <RevocableRow
      icon={allows ? "bolt" : rule.effect === "deny" ? "cross" : "key"}
      tone={rule.expired ? "plain" : allows ? "info" : rule.effect === "deny" ? "danger" : "warning"}
      title={rule.sentence}
      note={
        <>
          <Holder rule={rule} />
          {allows ? <Usage rule={rule} /> : rule.expired && " · expired"}
        </>
      }
      verb={allows ? "Revoke" : "Lift"}
      path="/owner/rules/revoke"
      body={{ id: rule.id, client_id: rule.holder.client_id }}
    />
  );
}

/** What a session has asked to do without a prompt. The owner can only add to the limits that it proposed. */
function Elevation({ rule }: { rule: Rule }): JSX.Element {
  const action = useAction();
  const [form, setForm] = useState(() => formOf({ capability: rule.terms.capability }));
  const draft = { effect: rule.effect, terms: termsOf(form), elevation: rule.id };
  const preview = usePreview([draft]);
  return (
    <div class="elevation stack">
      <p class="muted">
        <Holder rule={rule} />
        {rule.dormant && ". This capability always asks, so granting it changes nothing."}
      </p>
      <Sentences preview={preview} />
      <details>
        <summary>Narrow it</summary>
        <Editor form={form} withLimits onChange={setForm} />
      </details>
      <SaveChoice
        preview={preview}
        action={action}
        no="Deny for this session"
        yes="Grant"
        onNo={() => action.run(() => post("/owner/elevations/deny", { id: rule.id }))}
        save={() => post("/owner/rules", draft)}
      />
    </div>
  );
}

export function Rules(): JSX.Element {
  const { data, error } = useLive<Rule[]>("/owner/rules");
  const [writing, setWriting] = useState(false);
  const [shown, setShown] = useState(pageSize);
  if (!data) return <Failure error={error} />;
  const pending = data.filter(({ status }) => status === "pending");
  const allowing = data.filter(({ status, effect }) => status === "active" && effect === "allow");
  const restricting = data.filter(({ effect }) => effect !== "allow");
  const rows = (rules: Rule[]): JSX.Element[] =>
    rules.slice(0, shown).map((rule) => <RuleRow key={rule.id} rule={rule} />);
  return (
    <>
      <Group title="Agents ask for">
        {pending.slice(0, shown).map((rule) => (
          <Elevation key={rule.id} rule={rule} />
        ))}
      </Group>
      <Group
        title="Allowed without asking"
        empty="Nothing yet. On a card, “Allow next time” drafts a rule from that request."
      >
        {rows(allowing)}
      </Group>
      <Group title="Restrictions" empty="None. A restriction denies something outright, or demands a passkey for it.">
        {rows(restricting)}
      </Group>
      {[pending, allowing, restricting].some(({ length }) => length > shown) && (
        <button type="button" onClick={() => setShown(shown + pageSize)}>
          Show more rules
        </button>
      )}
      {writing ? (
        <NewRule onDone={() => setWriting(false)} />
      ) : (
        <button type="button" onClick={() => setWriting(true)}>
          Write a rule
        </button>
      )}
    </>
  );
}
