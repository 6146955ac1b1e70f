import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { useAction } from "../lib/action";
import { post } from "../lib/api";
import { useLive } from "../lib/live";
import type { Rule } from "../lib/types";
import { Editor } from "../rules/Editor";
import { formOf, termsOf } from "../rules/form";
import { NewRule } from "../rules/NewRule";
import { projectName } from "../rules/names";
import { Holder, RuleRow } from "../rules/RuleRow";
import { SaveChoice, Sentences, usePreview } from "../rules/Sentences";
import { Failure } from "../ui/Notice";
import { Group } from "../ui/Row";
import { Untrusted } from "../ui/Untrusted";

const pageSize = 50;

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

/** Groups rules by project, in the order of the projects' names. */
function byProject(rules: Rule[]): [string, Rule[]][] {
  const projects = new Map<string, Rule[]>();
  for (const rule of rules) projects.set(rule.project ?? "", [...(projects.get(rule.project ?? "") ?? []), rule]);
  return [...projects].sort(([one], [other]) => projectName(one).localeCompare(projectName(other)));
}

interface ProjectProps {
  folder: string;
  children: JSX.Element[];
}

function Project({ folder, children }: ProjectProps): JSX.Element {
  const heading = useId();
  return (
    <section aria-labelledby={heading}>
      <h2 class="label project-label" id={heading}>
        <strong>
          <Untrusted text={projectName(folder)} />
        </strong>{" "}
        <Untrusted text={folder} />
      </h2>
      <ul class="rows">
        {children.map((child) => (
          <li key={child.key}>{child}</li>
        ))}
      </ul>
    </section>
  );
}

export function Rules(): JSX.Element {
  const { data, error } = useLive<Rule[]>("/owner/rules");
  const [writing, setWriting] = useState(false);
  const [shown, setShown] = useState(pageSize);
  if (!data) return <Failure error={error} />;
  const pending = data.filter(({ status }) => status === "pending");
  const active = data.filter(({ status }) => status === "active");
  const projects = byProject(active.filter(({ project }) => project));
  const anywhere = active.filter(({ project, effect }) => !project && effect === "allow");
  const restricting = active.filter(({ project, effect }) => !project && effect !== "allow");
  const hosts = new Set(active.filter(({ host }) => host).map(({ holder }) => holder.host_id));
  // With a single host, to name it in each row would say nothing.
  const rows = (rules: Rule[]): JSX.Element[] =>
    rules
      .slice(0, shown)
      .map((rule) => (
        <RuleRow key={rule.id} rule={rule} withHolder={hosts.size > 1 || !rule.host || Boolean(rule.session)} />
      ));
  const hasSavedOne = active.some(({ effect, source }) => effect === "allow" && source !== "host_policy");
  return (
    <>
      <div class="page-head">
        <p class="muted">
          {hasSavedOne
            ? "What passes without asking, and what never does. Choose a rule to see what it decided."
            : "You have saved no rule yet. On a card, “Allow next time” drafts one from that request."}
        </p>
        <button type="button" class="small" disabled={writing} onClick={() => setWriting(true)}>
          Write a rule
        </button>
      </div>
      {writing && <NewRule onDone={() => setWriting(false)} />}
      <Group title="Agents ask for">
        {pending.slice(0, shown).map((rule) => (
          <Elevation key={rule.id} rule={rule} />
        ))}
      </Group>
      {projects.map(([folder, rules]) => (
        <Project key={folder} folder={folder}>
          {rows(rules)}
        </Project>
      ))}
      <Group title="Allowed anywhere">{rows(anywhere)}</Group>
      <Group
        title="Restrictions that hold anywhere"
        empty="None. A restriction denies something outright, or demands a passkey for it."
      >
        {rows(restricting)}
      </Group>
      {[pending, anywhere, restricting, ...projects.map(([, rules]) => rules)].some(({ length }) => length > shown) && (
        <button type="button" onClick={() => setShown(shown + pageSize)}>
          Show more rules
        </button>
      )}
    </>
  );
}
