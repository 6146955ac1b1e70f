import type { JSX } from "preact";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { formatDay, formatTime } from "../lib/time";
import type { Rule } from "../lib/types";
import { Feedback } from "../ui/Elsewhere";
import { Icon } from "../ui/Icon";
import { Link } from "../ui/Link";
import { Untrusted } from "../ui/Untrusted";
import { rulePath } from "./names";
import { Title } from "./Title";

// Every hook and gate on a computer shares this client, whose name would tell the owner nothing.
const gatesClient = "Assent CLI";

export function Holder({ rule }: { rule: Rule }): JSX.Element {
  const { client, host, session, source } = rule;
  if (!client) return <>For everyone</>;
  return (
    <>
      {session ? "For this session of " : "For "}
      {!session && client === gatesClient ? "your agents" : <Untrusted text={session ?? client} />}
      {host && " on "}
      {host && <Untrusted text={host} />}
      {source === "host_policy" && ", by default"}
    </>
  );
}

function Meter({ used, limit, unit }: { used: string | number; limit: string | number; unit: string }): JSX.Element {
  const label = `${used} of ${limit} ${unit} in the last 24 hours`;
  return (
    <span class="meter fact">
      <progress value={Math.min(Number(used), Number(limit))} max={Number(limit) || 1} aria-hidden="true" />
      <Untrusted text={label} />
    </span>
  );
}

function Usage({ rule: { terms, use } }: { rule: Rule }): JSX.Element {
  const { daily_limit_count: count, daily_limit_amount: amount, cooldown_sec: cooldown } = terms;
  const used = ["Not used", "Used once"][use.count] ?? `Used ${use.count} times`;
  return (
    <>
      {count === undefined ? (
        <span class="fact">{used} in the last 24 hours</span>
      ) : (
        <Meter used={use.count} limit={count} unit="uses" />
      )}
      {amount && (
        <Meter used={use.amount} limit={amount} unit={use.mixed ? "in mixed currencies" : (use.currency ?? "spent")} />
      )}
      {cooldown && <span class="fact">At least {duration(cooldown)} apart</span>}
    </>
  );
}

function duration(seconds: number): string {
  const [size, unit] = seconds % 3600 === 0 ? [3600, "hour"] : seconds % 60 === 0 ? [60, "minute"] : [1, "second"];
  return `${seconds / size} ${unit}${seconds === size ? "" : "s"}`;
}

function Standing({ rule }: { rule: Rule }): JSX.Element {
  const end = rule.terms.expires_at;
  if (rule.expired && end) return <span class="fact">Expired on {formatDay(end)}</span>;
  if (rule.dormant) return <span class="fact">Idle, since this capability always asks</span>;
  return (
    <>
      {rule.effect === "allow" && <Usage rule={rule} />}
      {end && (
        <span class="fact" title={formatTime(end)}>
          Ends on {formatDay(end)}
        </span>
      )}
    </>
  );
}

const looks = { allow: ["bolt", "info"], deny: ["cross", "danger"], passkey: ["key", "warning"] } as const;

/** A rule with its uses and limits, and the button that ends it. Its title leads to its page. */
export function RuleRow({ rule, withHolder }: { rule: Rule; withHolder: boolean }): JSX.Element {
  const action = useAction();
  const [icon, tone] = looks[rule.effect];
  const verb = rule.effect === "allow" ? "Revoke" : "Lift";
  const revoke = (): Promise<void> => post("/owner/rules/revoke", { id: rule.id, client_id: rule.holder.client_id });
  return (
    <>
      <div class="row entry">
        <span class={`mark ${rule.expired ? "plain" : tone}`}>
          <Icon name={icon} />
        </span>
        <div class="grow">
          <Link to={rulePath(rule.id)} class="title">
            <Title parts={rule.title} />
          </Link>
          <div class="muted">
            <Standing rule={rule} />
            {withHolder && (
              <span class="fact">
                <Holder rule={rule} />
              </span>
            )}
          </div>
        </div>
        <button
          type="button"
          class="small"
          aria-label={`${verb} ${rule.title.map(({ text }) => text).join("")}`}
          onClick={() => action.run(revoke)}
        >
          {verb}
        </button>
      </div>
      <Feedback action={action} />
    </>
  );
}
