import type { JSX } from "preact";
import type { Line, OperationData } from "../lib/types";
import { Notice } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";
import { Text } from "./Shown";
import { TryPolicy } from "./TryPolicy";

function Sentence({ line: { kind, text } }: { line: Line }): JSX.Element {
  const words = <Untrusted text={text} />;
  if (kind === "warning") return <Notice tone="warning">{words}</Notice>;
  if (kind === "claim") return <blockquote>{words}</blockquote>;
  if (kind === "source") return <div class="condition block source">{words}</div>;
  return <p class={kind === "note" ? "muted" : kind}>{words}</p>;
}

interface Props {
  id: string;
  operation: OperationData;
}

/** An operation's statement. Evidence quotes it, so each line is shown whole and as it is. */
export function Operation({ id, operation: { statement, policy } }: Props): JSX.Element {
  return (
    <section class="statement" aria-label="What it may do">
      {statement.map((line, index) => (
        <Sentence key={index} line={line} />
      ))}
      {policy && (
        <>
          <TryPolicy id={id} policy={policy} />
          <details>
            <summary>The policy's source</summary>
            <Text block text={policy.source} />
            <p class="muted">
              Rego {policy.syntax}, decided by its rule <Untrusted text={policy.ref.entry_point} />.
            </p>
            {policy.context && (
              <>
                <h3>The agent's own context, which nothing has checked</h3>
                <Text block text={JSON.stringify(policy.context, null, 2)} />
              </>
            )}
          </details>
        </>
      )}
    </section>
  );
}
