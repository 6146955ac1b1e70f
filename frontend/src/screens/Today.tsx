import type { ComponentChildren, JSX } from "preact";
import { useLive } from "../lib/live";
import { useServerClock } from "../lib/time";
import type { Rule } from "../lib/types";
import { projectName, rulePath } from "../rules/names";
import { type Suggested, Suggestion } from "../rules/Suggestion";
import { Title } from "../rules/Title";
import { Link } from "../ui/Link";
import { Failure } from "../ui/Notice";
import { Untrusted } from "../ui/Untrusted";
import { Chart } from "./Chart";

interface Summary {
  silent: number;
  restricted: number;
  asked: number;
  approved: number;
  denied: number;
  unanswered: number;
  rules: { id: string; title?: Rule["title"]; count: number }[];
  prompts: { action: string; project?: string; count: number }[];
  suggestion?: Suggested;
}

function Total({ count, of, aside }: { count: number; of: string; aside: [number, string][] }): JSX.Element {
  const parts = aside.filter(([part]) => part > 0).map(([part, label]) => `${part.toLocaleString()} ${label}`);
  return (
    <p>
      <strong class="figure">{count.toLocaleString()}</strong> {of}
      <span class="line muted aside-counts">{parts.join(", ")}</span>
    </p>
  );
}

function Counted({ count, children }: { count: number; children: ComponentChildren }): JSX.Element {
  return (
    <li>
      <span class="grow">{children}</span> <span class="muted">{count.toLocaleString()}</span>
    </li>
  );
}

/** Sums up the day by this device's clock. */
export function Today(): JSX.Element {
  const now = useServerClock();
  const since = new Date(new Date(now()).setHours(0, 0, 0, 0)).toISOString();
  const { data, error } = useLive<Summary>(`/owner/activity/summary?${new URLSearchParams({ since })}`);
  if (!data) return <Failure error={error} />;
  return (
    <section class="box stack today" aria-label="Today so far">
      <h2>Today so far</h2>
      <div class="totals">
        <div>
          <Total
            count={data.silent}
            of="passed silently"
            aside={[[data.restricted, "more stopped by a restriction"]]}
          />
          <ul>
            {data.rules.map(({ id, title, count }) => (
              <Counted key={id} count={count}>
                <Link to={rulePath(id)}>{title ? <Title parts={title} /> : "A rule that has ended"}</Link>
              </Counted>
            ))}
          </ul>
        </div>
        <div>
          <Total
            count={data.asked}
            of="asked you"
            aside={[
              [data.approved, "approved"],
              [data.denied, "denied"],
              [data.unanswered, "unanswered"],
            ]}
          />
          <ul>
            {data.prompts.map(({ action, project, count }) => (
              <Counted key={`${project} ${action}`} count={count}>
                <code>
                  <Untrusted text={action.replace(/\s+/g, " ")} />
                </code>
                {project && (
                  <span class="muted">
                    {" in "}
                    <Untrusted text={projectName(project)} />
                  </span>
                )}
              </Counted>
            ))}
          </ul>
        </div>
      </div>
      <p class="muted">Routine calls that an agent runs on its own permissions are not counted or listed.</p>
      <Suggestion suggested={data.suggestion} />
      <details>
        <summary class="muted">The last two weeks</summary>
        <Chart />
      </details>
    </section>
  );
}
