import type { JSX } from "preact";
import { useLive } from "../lib/live";
import type { Rule } from "../lib/types";
import { ruleIdOf } from "../rules/names";
import { RuleRow } from "../rules/RuleRow";
import { Link } from "../ui/Link";
import { Failure } from "../ui/Notice";
import { Row } from "../ui/Row";
import { Untrusted } from "../ui/Untrusted";
import { Log, usePages } from "./Log";

/** One rule, and the lines of the log that name it. A rule that has ended is known only from those. */
export function RulePage({ path }: { path: string }): JSX.Element {
  const id = ruleIdOf(path);
  const { data, error } = useLive<Rule[]>("/owner/rules");
  const pages = usePages({ rule: id });
  if (!data) return <Failure error={error} />;
  const rule = data.find((each) => each.id === id);
  const logged = pages.data?.entries[0]?.rules?.find((each) => each.id === id);
  return (
    <>
      <p class="ways-back">
        <Link to="/rules">All rules</Link>
        <Link to="/activity">All activity</Link>
      </p>
      <section class="rows" aria-label="Rule">
        {rule ? (
          <>
            <RuleRow rule={rule} withHolder />
            <p class="muted in-full">
              <Untrusted text={rule.sentence} />
            </p>
          </>
        ) : (
          <Row
            icon="rule"
            title={logged?.title ?? "There is no such rule"}
            note={logged ? "This rule was revoked or has ended. It decides nothing any more." : "It may have ended."}
          />
        )}
      </section>
      <Log pages={pages} empty="The log has no line about this rule." />
    </>
  );
}
