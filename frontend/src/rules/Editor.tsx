import type { JSX } from "preact";
import { useServerClock } from "../lib/time";
import { usesSecret } from "../secrets/use";
import { Choice, Field } from "../ui/Field";
import { Icon } from "../ui/Icon";
import { Notice } from "../ui/Notice";
import { commonFields, isForGates, strayField } from "./fields";
import { anything, type Condition, type Form, newCondition } from "./form";

const operators: [string, string][] = [
  ["eq", "is"],
  ["max", "is at most"],
  ["min", "is at least"],
  ["in", "is one of"],
  ["not_in", "is none of"],
  ["starts_with", "starts with"],
  ["flags_in", "has no flags beyond"],
  ["under", "is in or below"],
];

const placeholders: Record<string, string> = {
  in: '["this", "that"]',
  not_in: '["this", "that"]',
  starts_with: "git status",
  flags_in: "-v --short",
  under: "/a/folder",
};

const lifetimes: [string, string][] = [
  ["1", "In an hour"],
  ["24", "In a day"],
  ["168", "In a week"],
  ["720", "In 30 days"],
  ["8760", "In a year"],
  ["", "Never"],
];

interface ConditionProps {
  condition: Condition;
  exact?: boolean;
  exampleField: string;
  /** Without a condition, it is removed. */
  onChange(condition?: Condition): void;
}

function ConditionRow({ condition, exact, exampleField, onChange }: ConditionProps): JSX.Element {
  const { field, op, typed } = condition;
  const name = field || "the new condition";
  return (
    <div class="condition">
      <Field
        bare
        label="Field"
        placeholder={exampleField}
        value={field}
        onChange={(field) => onChange({ ...condition, field })}
      />
      <Choice
        bare
        label={`Test of ${name}`}
        value={op}
        options={exact ? [...operators, [anything, "is anything"]] : operators}
        onChange={(op) => onChange({ ...condition, op })}
      />
      {op !== anything && (
        <Field
          bare
          label={`Value of ${name}`}
          placeholder={placeholders[op] ?? "value"}
          value={typed}
          onChange={(typed) => onChange({ ...condition, typed })}
        />
      )}
      <button type="button" class="quiet" aria-label={`Remove ${name}`} onClick={() => onChange()}>
        <Icon name="cross" />
      </button>
    </div>
  );
}

interface Props {
  form: Form;
  /** Only a rule that allows has limits. */
  withLimits: boolean;
  onChange(form: Form): void;
}

export function Editor({ form, withLimits, onChange }: Props): JSX.Element {
  const now = useServerClock();
  const change = (changes: Partial<Form>): void => onChange({ ...form, ...changes });
  const replace = (old: Condition, condition?: Condition): void =>
    change({ conditions: form.conditions.flatMap((each) => (each === old ? (condition ?? []) : each)) });
  const endIn = (lifetime: string): void =>
    change({
      lifetime,
      expiresAt: lifetime ? new Date(now() + Number(lifetime) * 3_600_000).toISOString() : undefined,
    });
  const stray = strayField(form);
  return (
    <div class="editor">
      {form.conditions.map((condition) => (
        <ConditionRow
          key={condition.key}
          condition={condition}
          exact={form.base.exact}
          exampleField={isForGates(form.base.capability) ? "argv" : "amount.value"}
          onChange={(next) => replace(condition, next)}
        />
      ))}
      {stray && (
        <Notice tone="warning">
          Calls from your coding agents have no field “{stray}”, so this rule may miss them. Their fields include{" "}
          {commonFields.join(", ")}.
        </Notice>
      )}
      <button type="button" class="small" onClick={() => change({ conditions: [...form.conditions, newCondition()] })}>
        Add a condition
      </button>
      <div class="columns">
        {withLimits && (
          <>
            <Field
              label="Times a day"
              placeholder="No limit"
              value={form.count}
              onChange={(count) => change({ count })}
            />
            {!usesSecret(form.base.capability) && (
              <Field
                label="Amount a day"
                placeholder="No limit"
                value={form.amount}
                onChange={(amount) => change({ amount })}
              />
            )}
            <Field
              label="Seconds apart"
              placeholder="0"
              value={form.cooldown}
              onChange={(cooldown) => change({ cooldown })}
            />
          </>
        )}
        <Choice label="Ends" value={form.lifetime} options={lifetimes} onChange={endIn} />
      </div>
    </div>
  );
}
