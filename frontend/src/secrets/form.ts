/** What the owner fills in. `service` is a preset's name, "api" or "ssh". */
export const blank = {
  service: "",
  name: "",
  api: "",
  header: "",
  scheme: "",
  user: "",
  keyVariables: "",
  urlVariables: "",
  key: "",
  passphrase: "",
};

export type Form = typeof blank;

const namesIn = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

/** Returns where a key is to go, as the server takes it. It never has the key, and nothing that the form hides. */
export function planOf(form: Form): object {
  const name = form.name.trim();
  if (form.service === "ssh") return { name };
  const common = {
    name,
    api: form.api.trim(),
    key_variables: namesIn(form.keyVariables),
    url_variables: namesIn(form.urlVariables),
  };
  if (form.service !== "api") return { ...common, preset: form.service };
  return { ...common, header: form.header.trim(), scheme: form.scheme.trim(), user: form.user.trim() };
}
