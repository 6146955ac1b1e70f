import type { JSX } from "preact";

interface Labelled<T> {
  label: string;
  /** Keeps the label for screen readers only. */
  bare?: boolean;
  value: T;
  onChange(value: T): void;
}

interface FieldProps extends Labelled<string> {
  type?: "text" | "password" | "search" | "date";
  placeholder?: string;
  pattern?: string;
  required?: boolean;
}

export function Field({ label, bare, value, onChange, type = "text", ...rest }: FieldProps): JSX.Element {
  return (
    <label>
      <span class={bare ? "spoken" : undefined}>{label}</span>
      <input
        {...rest}
        type={type as "text"}
        value={value}
        autocomplete="off"
        spellcheck={false}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  );
}

interface ChoiceProps<T> extends Labelled<T> {
  options: [T, string][];
}

export function Choice<T extends string>({ label, bare, value, onChange, options }: ChoiceProps<T>): JSX.Element {
  return (
    <label>
      <span class={bare ? "spoken" : undefined}>{label}</span>
      <select value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}
